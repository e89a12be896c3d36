import fs from 'node:fs';
import path from 'node:path';
import { PAGE_WITH_LOGGERS, PAGES_WITH_LIBRARIES, testSamples } from '@millrace/test-support';
import { expect, test } from 'vitest';

const root = path.resolve(import.meta.dirname, '../..');
const read = (page) => fs.readFileSync(path.join(root, page), 'utf8');
const docs = fs
  .readdirSync(`${root}/docs`)
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...docs,
  ...fs.readdirSync(`${root}/packages`).map((name) => `packages/${name}/README.md`),
];

testSamples(pages.filter((page) => ![...PAGES_WITH_LIBRARIES, PAGE_WITH_LOGGERS].includes(page)));

test('every link leads somewhere, and the README leads to every page', () => {
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const page of pages) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const target = file ? path.join(path.dirname(page), file) : page;
      expect(
        fs.existsSync(path.join(root, target)) && (!anchor || anchorsOf(target).includes(anchor)),
        `${page}: ${link}`,
      ).toBe(true);
    }
  }
  expect(docs.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});
