import { execFileSync } from 'node:child_process';

// npm passes its own settings down as variables, which would point a nested npm at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(?:registry|cache|userconfig))/i.test(name)),
);

/** Runs a command as a user would, and gives its output. */
export const sh = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
