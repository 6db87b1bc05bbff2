import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { Journal } from '../src/job/journal.js';
import { packObjects, unpackObjects } from '../../core/src/execution/packing.js';
import { objectFromPixels } from '../../core/src/plugin.js';

const at = temporaryFolder();

it('a journal cut or damaged anywhere keeps the records before that, and takes more', () => {
  const records = [0, 1, 2].map((offset) => Buffer.alloc(10, offset + 1));
  const first = new Journal(at('whole'));
  records.forEach((record, offset) => first.append(offset, record));
  first.close();
  const whole = readFileSync(at('whole'));
  for (let byte = 0; byte < whole.length; byte++) {
    for (const damaged of [
      whole.subarray(0, byte),
      whole.map((value, i) => (i === byte ? value ^ 0x80 : value)),
    ]) {
      writeFileSync(at('damaged'), damaged);
      const resumed = new Journal(at('damaged'));
      const sound = Math.floor(byte / (whole.length / 3));
      expect(resumed.inherited).toBe(sound);
      for (let offset = sound; offset < 3; offset++) resumed.append(offset, records[offset]);
      resumed.close();
      expect(readFileSync(at('damaged'))).toEqual(whole);
    }
  }
});

it('objects come back from a record as they went in', () => {
  const extras = fc.record(
    {
      fitted: fc.constant(true),
      polarity: fc.constantFrom(1, -1),
      values: fc.record({ a: fc.double(), b: fc.double() }, { requiredKeys: ['a'] }),
    },
    { requiredKeys: ['values'] },
  );
  const object = fc
    .tuple(fc.uniqueArray(fc.nat(60), { minLength: 1 }), extras)
    .map(([pixels, rest]) => ({ ...objectFromPixels(pixels, 8), ...rest }));
  fc.assert(
    fc.property(fc.array(object), (objects) => {
      expect(unpackObjects(deserialize(serialize(packObjects(objects))))).toEqual(objects);
    }),
    { seed: 1 },
  );
});
