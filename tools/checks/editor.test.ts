// What an editor shows for the built package, by asking TypeScript's own language service.
import { scratch } from '@millrace/test-support';
import ts from 'typescript';
import { expect, test } from 'vitest';

/** Each `|` is a place to ask about. */
function editor(marked) {
  const pieces = `import * as m from 'millrace'; const builder = m.newConfigurationBuilder();\n${marked}`.split('|');
  const file = scratch().write('main.mts', pieces.join(''));
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, types: [] }),
    getScriptFileNames: () => [file],
    getScriptVersion: () => '1',
    getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(ts.sys.readFile(name)),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  });
  const places = pieces.slice(1).map((_, at) => pieces.slice(0, at + 1).join('').length);
  return {
    hovers: () => places.map((at) => ts.displayPartsToString(service.getQuickInfoAtPosition(file, at)?.documentation)),
    completions: () =>
      places.map((at) => service.getCompletionsAtPosition(file, at, {})?.entries.map(({ name }) => name)),
  };
}

test('an attribute shows its description on hover', () => {
  const { hovers } = editor(`
    new m.FileAppender({ name: 'a', file|Name: 'a.log', ap|pend: false, lock|ing: true });
    new m.RollingFileAppender({ name: 'a', filePattern: 'a', immediate|Flush: false });
    new m.LoggerConfig({ name: 'a', addi|tivity: false });
    new m.RedactRewritePolicy({ repl|acement: '' });
    builder.newAppender('a', 'Http', { u|rl: '' });
    builder.newComponent('SizeBasedTriggeringPolicy', { si|ze: 1 });`);
  expect(hovers()).toEqual([
    'The file. Missing folders are made.',
    'If false, empty the file once, at start-up. Default: true.',
    expect.stringMatching(/^No effect\. Processes/),
    ...['Write each line', "ancestors' appenders", 'shown instead', ' ', 'rolls before'].map((text) =>
      expect.stringContaining(text),
    ),
  ]);
});

test('levels complete wherever one is taken', () => {
  const { completions } = editor(`
    m.Configurator.setLevel('db', '|');
    m.Configurator.setLevel({ db: '|' });
    m.Configurator.setAllLevels('db', '|');
    m.getLogger().log('|', 'message');
    new m.LoggerConfig({ name: 'a', level: '|' }).setLevel('|');
    new m.ThresholdFilter({ level: '|' });
    m.attach(process.stdout, { level: '|' });
    builder.newLogger('a', '|').addAttribute('level', '|');
    builder.newFilter('ThresholdFilter', { level: '|' });`);
  expect(completions().map((names) => names?.includes('debug'))).toEqual(Array(11).fill(true));
});
