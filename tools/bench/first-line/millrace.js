import { getLogger } from '../../../dist/esm/index.js';

getLogger('shop').info('started');
console.log(process.uptime() * 1000);
