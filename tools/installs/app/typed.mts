import { attach, getLogger, newConfigurationBuilder, type Logger } from 'millrace';
import { requestLogger } from 'millrace/bridges';
import { kyselyLog } from 'millrace/db';
import { definePlugin } from 'millrace/spi';

const log: Logger = getLogger('app');
log.info({ hooks: [requestLogger, kyselyLog, definePlugin] }, 'typed');
void attach(process.stdout, { level: 'debug' }).detach();

const rolling = newConfigurationBuilder().newAppender('a', 'RollingFile').addAttribute('filePattern', 'a-%i.log');
// @ts-expect-error: a misspelt attribute
rolling.addAttribute('filePatern', 'a-%i.log');
