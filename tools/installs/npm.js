import { execFileSync } from 'node:child_process';

// npm and nx pass their own settings down as variables, which would point a nested one at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(?:npm_(?!config_(?:registry|cache|userconfig))|NX_)/i.test(name)),
);

/** Runs a command as a user would, with some more variables, and gives its output. */
export function shWith(more, cwd, command, ...args) {
  const others = Object.entries(env).filter(([name]) => !(name.toLowerCase() in more));
  try {
    const options = { cwd, env: { ...Object.fromEntries(others), ...more }, encoding: 'utf8', stdio: 'pipe' };
    return execFileSync(command, args, { ...options, maxBuffer: 2 ** 26 });
  } catch (error) {
    error.message += `\n${error.stdout?.slice(-4000) ?? ''}`;
    throw error;
  }
}

export const sh = (...call) => shWith({}, ...call);
