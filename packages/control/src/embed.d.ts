/** A file of the page as text, with what it imports. `tools/build/embed.js` makes it. */
declare module '*?embed' {
  const text: string;
  export default text;
}
