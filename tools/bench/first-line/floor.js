import fs from 'node:fs';

fs.appendFileSync('out.log', 'started\n');
console.log(performance.now());
