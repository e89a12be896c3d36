import script from '../../page/main.ts?embed';
import style from '../../page/style.css?embed';
import markup from '../../page/index.html?embed';

/** The page is one file with no data in it. Its policy lets it run that one script, and speak to its own origin alone. */
export function page(): { readonly html: string; readonly policy: string } {
  const { hash } = process.getBuiltinModule('node:crypto');
  const only = (text: string): string => `'sha256-${hash('sha256', text, 'base64')}'`;
  return {
    html: markup
      .replace('</head>', () => `<style>${style}</style></head>`)
      .replace('</body>', () => `<script type="module">${script}</script></body>`),
    policy: [
      "default-src 'none'",
      `script-src ${only(script)}`,
      `style-src ${only(style)}`,
      'img-src data:',
      "connect-src 'self'",
      "base-uri 'none'",
      "form-action 'none'",
      "frame-ancestors 'none'",
      "require-trusted-types-for 'script'",
    ].join('; '),
  };
}
