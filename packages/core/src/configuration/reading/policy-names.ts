/** Whether a name, or text that cannot be parsed, may be that of a policy which hides secrets. */
export function mentionsRedaction(text: string): boolean {
  return /redact|rewrite.?pol/i.test(text);
}
