const { getLogger } = require('millrace');

for (let i = 0; i < 100; i++) getLogger('app').info('line {}', i);
