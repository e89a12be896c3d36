import { logMongo } from '@millrace/db';
import assert from 'node:assert';
import { as, library, outcomeOf } from '../library.js';

const common = { hook: 'logMongo', logger: 'db.mongodb', insertion: 'insert t' };

const using = (client, t, insert) => ({
  client,
  t,
  insert,
  fail: (v) => t.find({ v: { $ne: v }, $expr: { $toInt: `x${v}` } }).toArray(),
  pause: (seconds) => t.client.db('admin').command({ sleep: 1, millis: seconds * 1000, lock: 'none' }),
  clear: () => t.deleteMany({}),
  close: () => client.close(),
});

const mongodb = {
  ...common,
  tracedBy: 'mongodb',
  open(hook, at, options) {
    const client = new (library('mongodb').MongoClient)(at.mongo, { monitorCommands: true, ...options });
    hook.logMongo(client);
    const t = client.db().collection('t');
    return using(client, t, (_id) => t.insertOne({ _id }));
  },
  chatter: /^DEBUG killCursors/,
  usages: {
    'a line has the shape of its filter': {
      async run({ open }) {
        const { t } = await open();
        const id = new (library('mongodb').ObjectId)();
        await t.find({ name: /hunter2/, id, age: { $in: [1, 2, 3] }, $or: [{ a: new Date() }, { b: null }] }).toArray();
        await t.updateOne({ name: 'hunter2' }, { $set: { card: 4111111111111111 } });
        await t.aggregate([{ $match: { name: 'hunter2' } }, { $limit: 1 }]).toArray();
        await t.findOneAndDelete({ name: 'hunter2' });
      },
      lines: [
        'DEBUG find t { name: ?, id: ?, age: { $in: [?] }, $or: [{ a: ? }, { b: ? }] }',
        'DEBUG update t { name: ? }',
        'DEBUG aggregate t [{ $match: { name: ? } }, { $limit: ? }]',
        'DEBUG findAndModify t { name: ? }',
      ],
    },
    'a refused write, and stored values in a message': {
      async run({ open }) {
        const { t, client } = await open();
        await t.insertMany([{ _id: 4111111111111111, name: 'hunter2' }, { _id: 1 }]);
        await outcomeOf(() => t.insertOne({ _id: 4111111111111111 }));
        await outcomeOf(() => t.updateMany({}, { $inc: { name: 1 } }));
        await outcomeOf(() => t.aggregate([{ $project: { n: { $toInt: '$_id' } } }]).toArray());
        await t.find().batchSize(1).limit(2).toArray();
        await client.db().command({ createUser: 'hunter2', pwd: 'hunter2', roles: [] });
        await client.db().command({ dropUser: 'hunter2' });
      },
      lines: [
        'DEBUG insert t',
        /^ERROR insert t ! E11000 duplicate key .* dup key: \?$/,
        /^ERROR update t \{\} ! .*non-numeric/,
        /^ERROR aggregate t .* overflow/,
        'DEBUG find t {}',
        'DEBUG getMore t',
        'DEBUG createUser',
        'DEBUG dropUser',
      ],
    },
    "a refused write in a client's bulkWrite": {
      async run({ open }) {
        const { client, t } = await open();
        const write = { namespace: t.namespace, name: 'insertOne', document: { _id: 'hunter2' } };
        return outcomeOf(() => client.bulkWrite([write, write]));
      },
      lines: [/^ERROR bulkWrite ! E11000/],
    },
    'a wait for a connection times out': {
      async run({ at, hook, closing }) {
        const client = new (library('mongodb').MongoClient)(at.mongo, { waitQueueTimeoutMS: 300 });
        closing(() => client.close());
        hook.logMongo(client);
        await client.connect();
        const slow = client.db('admin').command({ sleep: 1, millis: 600, lock: 'none' });
        return Promise.all([slow, as('bob', () => outcomeOf(() => client.db().collection('t').findOne()))]);
      },
      lines: [/^bob: ERROR Connection failed ! .*timeout/, 'DEBUG sleep'],
    },
    'a client that has connected without monitoring is refused': {
      async run({ open }) {
        const { client } = await open({ isBare: true, monitorCommands: false });
        assert.throws(() => logMongo(client), /monitorCommands: true/);
      },
      lines: [],
    },
  },
};

const mongoose = {
  ...common,
  tracedBy: 'mongoose',
  async open(hook, at) {
    const { createConnection, Schema } = library('mongoose');
    const client = createConnection(at.mongo, { monitorCommands: true, autoCreate: false, autoIndex: false });
    hook.logMongo(client);
    await client.asPromise();
    const model = client.model('t', new Schema({ _id: Schema.Types.Mixed }), 't');
    return using(client, client.getClient().db().collection('t'), (_id) => model.create({ _id }));
  },
  usages: {
    'hooked before it connects, and through a failed connect() and a disconnect()': {
      async run({ at, hook, closing }) {
        const mongoose = new (library('mongoose').Mongoose)();
        closing(() => mongoose.disconnect());
        hook.logMongo(mongoose.connection);
        await outcomeOf(() => mongoose.connect('mongodb://127.0.0.1:1/t', { serverSelectionTimeoutMS: 100 }));
        for (const name of ['a', 'b']) {
          await mongoose.connect(at.mongo);
          await mongoose.connection.db.collection(name).findOne();
          await mongoose.disconnect();
        }
      },
      lines: [/^ERROR Connection failed ! .*ECONNREFUSED/, 'DEBUG find a {}', 'DEBUG find b {}'],
    },
  },
  chatter: /^DEBUG endSessions/,
};

export const SUBJECTS = { mongodb, Mongoose: mongoose };
