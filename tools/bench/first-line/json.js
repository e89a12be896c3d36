import { configure, getLogger } from '../../../dist/esm/index.js';

configure({ console: false, file: 'out.log' });
getLogger('shop').info('started');
console.log(process.uptime() * 1000);
