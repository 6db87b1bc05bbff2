import { defineSequenceStage, param, UserError, type DetectedObject } from '@mbptrack/core/plugin';
import { tracked } from './linking.js';

export const givenTracks = defineSequenceStage({
  name: 'given-tracks',
  summary: 'Keeps the track numbers of another tool, from its label image or its table.',
  role: 'track',
  inputs: { objects: 'objects' },
  parameters: {
    file: param.points({
      optional: true,
      help: 'The table that the `points` stage read. A row with a negative particle is a track of its own.',
    }),
  },
  start({ params: { file }, emit }) {
    const identityOf = ({ values = {} }: DetectedObject): number | string => {
      // A linked table makes its points on demand, and cannot be indexed.
      const identity = file ? file.at(values.given_row ?? Infinity)?.particle : values.given_label;
      if (identity !== undefined) return file && identity < 0 ? `row ${values.given_row}` : identity;
      throw new UserError(
        'the objects have no identities. Feed it "given-labels", or "points" with a file that has a particle column.',
      );
    };
    const particles = new Map<number | string, number>();
    return {
      push({ inputs }) {
        const seen = new Set<number | string>();
        emit(
          (inputs?.objects ?? []).map((object) => {
            const identity = identityOf(object);
            if (seen.size === seen.add(identity).size)
              throw new UserError(
                `two objects have the identity ${identity}. Correct them, or link them anew.`,
              );
            if (!particles.has(identity)) particles.set(identity, particles.size + 1);
            return tracked(object, particles.get(identity) as number);
          }),
        );
      },
      finish() {},
    };
  },
});
