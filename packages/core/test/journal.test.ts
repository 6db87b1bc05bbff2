import { readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../../../test/support/temporary.js';
import { Journal } from '../src/execution/journal.js';
import { packObjects, unpackObjects } from '../src/execution/packing.js';
import { objectFromPixels } from '../src/plugin.js';

const at = temporaryFolder();

it('a journal cut or damaged anywhere keeps the records before that, and takes more', () => {
  const records = [0, 1, 2].map((place) => Buffer.alloc(10, place + 1));
  const first = new Journal(at('whole'));
  records.forEach((record, place) => first.append(place, record));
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
      for (let place = sound; place < 3; place++) resumed.append(place, records[place]);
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
