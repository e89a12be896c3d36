// What the `millrace` command uses. It promises nothing.
export type * from './protocol/documents.js';
export { HttpError } from './protocol/subject.js';
export { Fleet, type Answer } from './fleet/fleet.js';
export { mergeTails } from './fleet/tails.js';
export { serveUi } from './fleet/ui.js';
export {
  conditionOf,
  leavesOf,
  matches,
  parseQuery,
  queryOfArguments,
  type Searchable,
  type Term,
} from './protocol/query.js';
export { exactName, parentIn } from './protocol/names.js';
