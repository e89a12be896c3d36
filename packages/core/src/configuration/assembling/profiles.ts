import { MAX_DEPTH } from '../../plugins/node.js';

/** Whether one of a list such as `dev, prod & !(eu | us)` holds for `profiles`. Throws if it is malformed. */
export function acceptsProfiles(list: string, profiles: readonly string[]): boolean {
  const expressions = list.split(',').filter((expression) => expression.trim());
  return expressions.map((expression) => evaluate(expression, profiles)).includes(true);
}

function evaluate(expression: string, profiles: readonly string[]): boolean {
  const tokens = (expression.match(/[()&|!]|[^()&|!]+/g) ?? []).flatMap((token) => token.trim() || []).reverse();
  const refuse = (reason: string): never => {
    throw new RangeError(`"${expression.trim().slice(0, 200)}" is not a profile expression: ${reason}.`);
  };

  function operand(depth: number): boolean {
    if (depth > MAX_DEPTH) refuse(`it nests more than ${MAX_DEPTH} deep`);
    const token = tokens.pop();
    if (token === '!') return !operand(depth + 1);
    if (token === undefined || /[)&|]/.test(token)) return refuse('a name is missing');
    if (token !== '(') return profiles.includes(token);
    const value = chain(depth + 1);
    return tokens.pop() === ')' ? value : refuse('a ")" is missing');
  }

  function chain(depth: number): boolean {
    const values = [operand(depth)];
    const operator = tokens.at(-1);
    while (/^[&|]$/.test(tokens.at(-1) ?? '')) {
      if (tokens.pop() !== operator) refuse('"&" and "|" need parentheses to be mixed');
      values.push(operand(depth));
    }
    return operator === '&' ? !values.includes(false) : values.includes(true);
  }

  const value = chain(0);
  return tokens.length === 0 ? value : refuse(`"${tokens.at(-1)}" is out of place`);
}
