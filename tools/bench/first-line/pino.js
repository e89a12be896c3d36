import pino from 'pino';

pino({ name: 'shop' }, pino.destination('out.log')).info('started');
console.log(process.uptime() * 1000);
