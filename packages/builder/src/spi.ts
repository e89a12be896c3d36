// For tools that rewrite configuration files. Applications use the builder's own toXml and toJson.
export { toData, toJson } from './writing/json.js';
export { toXml } from './writing/xml.js';
