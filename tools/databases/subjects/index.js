// A subject is one way to use one library:
//   open(hook, at, variation)  hooks a client of one connection, and gives { client, insert, fail, clear, close }
//                              and for the scenario `waiting`, pause(seconds) or pauseInTransaction(work)
//   tracedBy                   the OpenTelemetry instrumentation that must make spans of it
//   answersTogether            its server answers what came together all at once, so the slow statement must be first
//   hook, logger               the function that takes the client, and where it logs
//   lacks                      what the library does not tell its hook
//   usages                     more of what applications do with it, each with the lines that it logs; `isUntraced`
//                              keeps one out of the runs with OpenTelemetry
//   spare(hook)                makes, hooks and closes a client that never connects
import * as mongo from './mongo.js';
import * as mysql from './mysql.js';
import * as orms from './orms.js';
import * as postgres from './postgres.js';
import * as prisma from './prisma.js';
import * as redis from './redis.js';
import * as sqlite from './sqlite.js';

export const SUBJECTS = Object.assign(
  {},
  ...[postgres, mysql, sqlite, orms, prisma, mongo, redis].map((file) => file.SUBJECTS),
);
