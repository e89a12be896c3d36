import '@millrace/config-xml';
import { getLogger } from '@millrace/core';

getLogger('shop').info('started');
console.log(process.uptime() * 1000);
