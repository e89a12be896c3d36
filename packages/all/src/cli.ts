export { main } from '@millrace/cli';
