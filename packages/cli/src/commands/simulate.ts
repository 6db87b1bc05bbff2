import { Flags } from '@oclif/core';
import { BaseCommand } from '../base-command.js';
import { RUN_FLAGS } from '../flags.js';
import { columns } from '../text.js';

const fraction = Flags.custom<number>({ helpValue: 'FRACTION', parse: async (text) => Number(text) });

export class Simulate extends BaseCommand {
  static override summary = 'Write a simulated series with its magnetogram, dopplergram and truth.';
  static override examples = ['mbptrack simulate --out sim --seed 7 --frames 60'];
  static override flags = {
    out: RUN_FLAGS.out,
    force: RUN_FLAGS.force,
    seed: Flags.integer({ helpValue: 'N', description: 'the same seed gives the same series [default: 1]' }),
    frames: Flags.integer({ helpValue: 'N', description: '[default: 40]' }),
    width: Flags.integer({ helpValue: 'PX', description: '[default: 384]' }),
    height: Flags.integer({ helpValue: 'PX', description: '[default: the width]' }),
    scale: Flags.string({ helpValue: '45km', description: "a pixel's size [default: 45km]" }),
    cadence: Flags.string({ helpValue: '9s', description: 'the time between frames [default: 9s]' }),
    contrast: fraction({ description: "the granulation's rms contrast before the blur" }),
    noise: fraction({ description: 'the rms noise, over the mean intensity' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Simulate);
    const { simulate } = await this.library();
    await simulate({ ...flags, ...this.control() });
    const contents = [
      ['frame_*.fits', 'intensity'],
      ['magnetogram/', 'the vertical field in G'],
      ['dopplergram/', 'the velocity in m/s; positive is redshift'],
      ['truth.csv', 'the true tracks'],
      ['truth-labels/', 'the true outlines'],
    ];
    this.print(`Wrote ${flags.out}:\n${columns(contents)}`);
  }
}
