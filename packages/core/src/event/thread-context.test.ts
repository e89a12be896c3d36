import { AsyncResource } from 'node:async_hooks';
import { run, scratch } from '@millrace/test-support';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ThreadContext } from '../index.js';

const key = fc.integer({ min: 0, max: 60 }).map((number) => `k${number}`);
const step = fc.tuple(fc.constantFrom('put', 'put', 'put', 'remove', 'look', 'push'), key, fc.nat());

test.each(['inside', 'outside'])('%s a run, a context of any size acts as a Map does', (where) => {
  const property = fc.property(fc.array(step, { minLength: 150, maxLength: 300 }), (steps) => {
    const model = new Map();
    const branches = [];
    const work = () => {
      ThreadContext.clear();
      for (const [verb, name, value] of steps) {
        if (verb === 'put') ThreadContext.put(name, model.set(name, value).get(name));
        else if (verb === 'remove') ThreadContext.remove((model.delete(name), name));
        else if (verb === 'push') ThreadContext.push(name);
        else branches.push([new AsyncResource('branch'), new Map(model), name]);
        expect(ThreadContext.get(name)).toBe(model.get(name));
      }
      expect(Object.entries(ThreadContext.getContext())).toEqual([...model]);
    };
    if (where === 'inside') return ThreadContext.run({}, work);
    new AsyncResource('work').runInAsyncScope(work);
    // Work that began earlier sees nothing that was put since, and can go its own way.
    for (const [branch, then, name] of branches) {
      branch.runInAsyncScope(() => {
        expect(ThreadContext.get(name)).toBe(then.get(name));
        ThreadContext.put('own', name);
        expect(Object.entries(ThreadContext.getContext())).toEqual([...then, ['own', name]]);
      });
    }
  });
  fc.assert(property, { seed: 15, numRuns: 30 });
});

test('200,000 values can be put, and one that is replaced is not kept', async () => {
  const script = `
    for (let i = 0; i < 200_000; i++) ThreadContext.put('k' + i, ThreadContext.get('k' + (i - 1)) + 1 || 1);
    const last = ThreadContext.get('k199999');
    ThreadContext.clear();
    for (let i = 0; i < 40; i++) ThreadContext.put('k' + i, i);
    for (let i = 0; i < 2000; i++) ThreadContext.put('big', new Array(20_000).fill(i));
    gc();
    console.log(last, process.memoryUsage().heapUsed < 100e6);`;
  expect((await run(scratch(), script, { flags: ['--expose-gc'] })).stdout).toBe('200000 true\n');
});
