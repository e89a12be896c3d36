// An editor shows comments, not values. So in the type declarations each attribute gets its description as a comment.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

/** The literal type of a member of an object type, as it is written. */
function literalOf(type, name) {
  const member = type.members.find((each) => each.name?.text === name);
  return member?.type && ts.isLiteralTypeNode(member.type) ? member.type.literal : undefined;
}

function commentFor(type) {
  const has = (name) => type.members.some((member) => member.name?.text === name);
  const description = has('type') && literalOf(type, 'description')?.text;
  if (!description) return undefined;
  const fallback = literalOf(type, 'default')?.getText();
  const text = `${has('noEffect') ? 'No effect. ' : ''}${description}${fallback ? ` Default: ${fallback}.` : ''}`;
  return `/** ${text.replaceAll('*/', '*\\/')} */ `;
}

/** `#private` would keep one copy's objects from passing for another's. A class that is tagged `@structural` loses it. */
const withoutBrands = (text) => text.replace(/(@structural\s+\*\/\nexport declare class \w+ \{\n) +#private;\n/g, '$1');

/** Rewrites the declaration files below a folder. */
export function describeAttributes(folder) {
  for (const name of fs.readdirSync(folder, { recursive: true }).filter((each) => each.endsWith('.d.ts'))) {
    const file = path.join(folder, name);
    let text = withoutBrands(fs.readFileSync(file, 'utf8'));
    const comments = [];
    (function visit(node) {
      const comment = ts.isPropertySignature(node) && ts.isTypeLiteralNode(node.type) && commentFor(node.type);
      if (comment) comments.push({ at: node.getStart(), comment });
      ts.forEachChild(node, visit);
    })(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true));
    for (const { at, comment } of comments.reverse()) text = text.slice(0, at) + comment + text.slice(at);
    fs.writeFileSync(file, text);
  }
}
