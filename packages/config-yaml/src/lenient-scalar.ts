import type { CST } from 'yaml';
import loadYaml from './load-yaml.cjs';
import type { Extent } from './recorder.js';

/** A scalar that the lenient parser has found, as the strict one would report it. The two fold lines differently. */
export function extentOf(token: CST.FlowScalar | CST.BlockScalar, text: string): Extent | undefined {
  const { SCALAR_STYLE } = loadYaml();
  if (token.type === 'block-scalar') return blockExtent(token, text);
  if (!token.source) return undefined;
  const end = token.offset + token.source.length;
  if (token.type === 'scalar') return { style: SCALAR_STYLE.PLAIN, valueStart: token.offset, valueEnd: end };
  const style = token.type === 'single-quoted-scalar' ? SCALAR_STYLE.SINGLE_QUOTED : SCALAR_STYLE.DOUBLE_QUOTED;
  return { style, valueStart: token.offset + 1, valueEnd: end - 1 };
}

function blockExtent({ offset, indent, props, source }: CST.BlockScalar, text: string): Extent {
  const { CHOMPING_MODE, SCALAR_STYLE } = loadYaml();
  const parts = (props as CST.SourceToken[]).map((part) => part.source);
  const [header = ''] = parts;
  const valueStart = offset + parts.join('').length;
  const step = /\d/.exec(header)?.[0];
  const depth = step ? indent + Number(step) : (/(?:^|\n)( *)[^ \r\n]/.exec(source)?.[1]!.length ?? -1);
  // The two parsers differ on which of the last lines of spaces belong to the block, so those are found again.
  const blanks = new RegExp(`(?: *\\r?\\n)*(?: {${depth + 1},}$)?`, 'y');
  blanks.lastIndex = valueStart + source.replace(/(?<=^|\n) +$/, '').length;
  blanks.test(text);
  return {
    style: header.startsWith('|') ? SCALAR_STYLE.LITERAL_BLOCK : SCALAR_STYLE.FOLDED_BLOCK,
    chomping: header.includes('+')
      ? CHOMPING_MODE.KEEP
      : header.includes('-')
        ? CHOMPING_MODE.STRIP
        : CHOMPING_MODE.CLIP,
    indent: depth,
    valueStart,
    valueEnd: blanks.lastIndex,
  };
}
