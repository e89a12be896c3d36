export { captureLogs } from './capture-logs.js';
