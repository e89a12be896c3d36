/** Lays out compact JSON as Log4j's JsonLayout does: a line for each member, and arrays on their line. */
export function indent(json: string): string {
  const open: string[] = [];
  let margin = '\n';
  let text = '';
  for (let at = 0; at < json.length; at++) {
    const char = json[at]!;
    if (char === '"') {
      const start = at++;
      while (json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
      text += json.slice(start, at + 1);
    } else if (json.startsWith('{}', at) || json.startsWith('[]', at)) {
      text += `${char} ${json[++at]}`;
    } else if (char === '{' || char === '[') {
      open.push(char);
      text += char + (char === '{' ? (margin += '  ') : ' ');
    } else if (char === '}' || char === ']') {
      text += (open.pop() === '{' ? (margin = margin.slice(0, -2)) : ' ') + char;
    } else {
      text += char === ':' ? ' : ' : char === ',' ? `,${open.at(-1) === '{' ? margin : ' '}` : char;
    }
  }
  return text;
}
