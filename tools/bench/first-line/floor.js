import fs from 'node:fs';

fs.appendFileSync('out.log', 'started\n');
console.log(process.uptime() * 1000);
