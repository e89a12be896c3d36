import { library, outcomeOf, TABLE } from '../library.js';

function subject(hookName, create, more) {
  return {
    hook: hookName,
    lacks: ['outage', 'waiting'],
    open(hook) {
      const client = create();
      client.exec(TABLE);
      const earlier = client.prepare('INSERT INTO t\n  VALUES (?)');
      hook[hookName](client);
      return {
        client,
        insert: (v) => earlier.run(v),
        fail: (v) => client.prepare("SELECT json_extract('{}', ?)").get(v),
        clear() {},
        close: () => client.close(),
      };
    },
    spare(hook) {
      const client = create();
      hook[hookName](client);
      client.close();
    },
    ...more,
    usages: {
      'every way to run a statement': {
        async run({ open }) {
          const { client } = await open();
          client.exec("INSERT INTO t VALUES ('{}'), ('hunter2')");
          client.exec('PRAGMA key = "hunter2"');
          return [
            client.prepare('SELECT 1').get(),
            client.prepare('SELECT :a').all({ a: 'hunter2' }),
            [...client.prepare('SELECT v FROM t').iterate()],
            await outcomeOf(() => [...client.prepare('SELECT json(v) FROM t ORDER BY rowid').iterate()]),
            await outcomeOf(() => client.prepare("SELEC 'hunter2'")),
          ];
        },
        lines: [
          'DEBUG INSERT INTO t VALUES (?), (?)',
          'DEBUG PRAGMA key = ?',
          'DEBUG SELECT ?',
          'DEBUG SELECT :a',
          'DEBUG SELECT v FROM t',
          /^DEBUG SELECT json/,
          /^ERROR SELECT json.*malformed/,
          /^ERROR SELEC \? ! near/,
        ],
      },
      'a piece of a full-text query': {
        async run({ open }) {
          const { client } = await open();
          client.exec('CREATE VIRTUAL TABLE f USING fts5(b)');
          return outcomeOf(() => client.prepare('SELECT * FROM f WHERE f MATCH ?').all('mary-hunter2'));
        },
        lines: [/^DEBUG CREATE/, /^ERROR SELECT .* ! no such column: \?$/],
      },
      ...more.usages,
    },
  };
}

export const SUBJECTS = {
  'better-sqlite3': subject('logBetterSqlite3', () => new (library('better-sqlite3'))(':memory:'), {
    logger: 'db.better-sqlite3',
    needsNewerNode: ['current'],
    usages: {
      'a transaction': {
        async run({ open }) {
          const db = await open();
          return db.client.transaction(() => db.insert('hunter2'))();
        },
        lines: ['DEBUG BEGIN', 'DEBUG INSERT INTO t VALUES (?)', 'DEBUG COMMIT'],
      },
    },
  }),
  'node:sqlite': subject('logNodeSqlite', () => new (library('node:sqlite').DatabaseSync)(':memory:'), {
    logger: 'db.node-sqlite',
    only: 'current',
    needsNewerNode: ['current'],
    usages: {
      'a tag store, of a database that is opened after the hook': {
        run({ hook }) {
          const client = new (library('node:sqlite').DatabaseSync)(':memory:', { open: false });
          hook.logNodeSqlite(client);
          client.open();
          return [1, 2].map(() => client.createTagStore().get`SELECT ${'hunter2'} AS a`);
        },
        lines: ['DEBUG SELECT ? AS a', 'DEBUG SELECT ? AS a'],
      },
    },
  }),
};
