// Text reaches the page only through `textContent` and `append`, and the page's policy refuses any other way.

export function byId<T extends Element = HTMLElement>(id: string): T {
  return document.getElementById(id) as Element as T;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string = '',
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Leaves a node alone if it has the text already, so that a selection in it lasts. */
export function setText(node: Element, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Gives a list these options unless it has them, which would close it while it is open. */
export function setOptions(
  select: HTMLSelectElement,
  options: readonly (readonly [value: string, label: string])[],
): void {
  const present = [...select.options].map(({ value, text }) => [value, text]);
  if (JSON.stringify(present) === JSON.stringify(options)) return;
  const { value } = select;
  select.replaceChildren(...options.map(([each, label]) => new Option(label, each, false, each === value)));
}

/** Shows as escapes the characters that are invisible, or that would turn the text around. Line breaks stay. */
export function visible(text: string): string {
  return text.replace(
    /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export const number: (amount: number) => string = new Intl.NumberFormat('en').format;

export function clockTime(time: string): string {
  const date = new Date(time);
  return `${date.toTimeString().slice(0, 8)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

export function timeLeft(endsAt: number): string {
  const seconds = Math.max(Math.ceil((endsAt - Date.now()) / 1000), 0);
  return seconds < 3600
    ? `${Math.floor(seconds / 60)}m ${String(seconds % 60).padStart(2, '0')}s`
    : `${Math.floor(seconds / 3600)}h ${Math.floor(seconds / 60) % 60}m`;
}

export function pause(milliseconds: number): Promise<unknown> {
  return new Promise((wake) => setTimeout(wake, milliseconds));
}
