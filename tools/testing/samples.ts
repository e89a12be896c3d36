import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratch, type Scratch } from './files.js';
import { run } from './processes.js';

const ROOT = path.resolve(import.meta.dirname, '../..');

/** These pages import libraries that only the integration tests have. */
export const PAGES_WITH_LIBRARIES: readonly string[] = ['docs/databases.md', 'docs/bridges.md'];

/** And this one, those that only the tests of other loggers have. */
export const PAGE_WITH_LOGGERS: string = 'docs/other-loggers.md';

interface Sample {
  readonly name: string;
  readonly language: string;
  readonly text: string;
  readonly isRun: boolean;
}

interface Options {
  /** A node_modules folder with the libraries that the samples import. */
  readonly libraries?: string;
  /** Takes the pages from this commit. They are still run on today's build. */
  readonly commit?: string;
}

function samplesIn(page: string, commit: string | undefined): Sample[] {
  const markdown = commit
    ? execFileSync('git', ['show', `${commit}:${page}`], { cwd: ROOT, encoding: 'utf8' })
    : fs.readFileSync(path.join(ROOT, page), 'utf8');
  return [...markdown.matchAll(/(<!-- not run -->\s+)?^```(ts|xml|json|yaml|properties)\n([^]*?)^```/gm)].map(
    (found) => ({
      name: `${page.replace(/\W/g, '-')}-${markdown.slice(0, found.index).split('\n').length}`,
      language: found[2]!,
      text: found[3]!,
      isRun: !found[1],
    }),
  );
}

/**
 * Tests the samples of Markdown pages. TypeScript is compiled and, unless `<!-- not run -->` precedes it, run: with
 * its page's first whole XML sample as `log4j2.xml` (in a package's README, one in any format), and printing what its `// prints:` comments say. Configurations
 * are checked; XML that is not whole is taken for appenders.
 */
export function testSamples(pages: readonly string[], { libraries, commit }: Options = {}): void {
  const samplesOf = (page: string): Sample[] => samplesIn(page, commit);

  function project(dependencies: object = {}): Scratch {
    const folder = scratch({ 'package.json': JSON.stringify({ type: 'module', dependencies }) });
    if (libraries) fs.symlinkSync(libraries, folder.path('node_modules'));
    return folder;
  }

  const all = pages.flatMap(samplesOf);

  test('every sample compiles, and every one that can run prints what it says', { timeout: 300_000 }, async () => {
    const compiled = project();
    const files = all
      .filter(({ language }) => language === 'ts')
      .map(({ name, text }) => compiled.write(`${name}.ts`, text));
    const options =
      '--strict --skipLibCheck --noImplicitOverride --module nodenext --target es2023 --lib es2023,esnext.disposable --types node --typeRoots';
    const args = [...options.split(' '), `${ROOT}/node_modules/@types`, ...files];
    expect(await run(compiled, `${ROOT}/node_modules/typescript/lib/tsc.js`, { args })).toMatchObject({
      code: 0,
      stdout: '',
    });

    for (const page of pages) {
      const samples = samplesOf(page);
      const [, home] = /^packages\/([^/]+)/.exec(page) ?? [];
      const configuration = samples.find(({ language, text }) =>
        home ? language !== 'ts' : text.startsWith('<Configuration'),
      );
      for (const { name, text } of samples.filter(({ language, isRun }) => language === 'ts' && isRun)) {
        const folder = project(home ? { [`@millrace/${home}`]: '*' } : {});
        if (configuration) folder.write(`log4j2.${configuration.language}`, configuration.text);
        const { code, stdout, stderr } = await run(folder, folder.write('sample.js', compiled.read(`${name}.js`)));
        expect({ name, code, stderr }).toEqual({ name, code: 0, stderr: '' });
        for (const [, line] of text.matchAll(/\/\/ prints: (.*)/g)) expect(stdout, name).toContain(line);
      }
    }
  });

  const configurations = all.filter(({ language, isRun }) => language !== 'ts' && isRun);
  if (configurations.length === 0) return;

  test('every configuration is free of mistakes', async () => {
    const folder = scratch();
    const args = configurations.map(({ name, language, text }) => {
      const isWhole = language !== 'xml' || text.startsWith('<Configuration');
      return folder.write(
        `${name}.${language}`,
        isWhole ? text : `<Configuration><Appenders>${text}</Appenders><Loggers><Root/></Loggers></Configuration>`,
      );
    });
    const variables = configurations.flatMap(({ text }) => [...text.matchAll(/\$\{env:(\w+)\}/g)]);
    const env = Object.fromEntries(variables.map(([, name]) => [name!, 'value']));
    const { code, stdout } = await run(folder, `${ROOT}/bin/millrace.js`, { args: ['check', ...args], env });
    expect([code, stdout.split('\n').filter((line) => !/: OK$|^$/.test(line))]).toEqual([0, []]);
  });
}
