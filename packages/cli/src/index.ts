import './packages.generated.js';

export { main } from './main.js';
