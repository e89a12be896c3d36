export { NodeConfiguration } from './ready.js';
