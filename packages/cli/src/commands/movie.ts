import { Flags } from '@oclif/core';
import { BaseCommand } from '../base-command.js';
import { decimal, SHOWING_FLAGS, showingOptions, unless } from '../figure-flags.js';
import { RUN_ARG } from '../flags.js';

export class Movie extends BaseCommand {
  static override summary =
    'Film a run with its outlines and trails, as a GIF, or as an MP4 where ffmpeg is.';
  static override examples = [
    'mbptrack movie my-run --out run.gif',
    'mbptrack movie my-run --frames 10:50 --crop 100:250,40:160 --trails 60s --out crop.mp4',
    'mbptrack movie my-run --track 12 --fps 5 --out track-12.gif',
  ];
  static override args = { run: RUN_ARG };
  static override flags = {
    out: Flags.string({ char: 'o', required: true, helpValue: 'FILE', description: 'a .gif or .mp4' }),
    frames: Flags.string({ helpValue: '10:50', description: 'only these frames, the end left out' }),
    track: Flags.integer({ helpValue: 'N', description: 'keep this track in the middle' }),
    fps: decimal({ helpValue: 'N', description: 'frames a second [default: 10]' }),
    width: Flags.integer({ helpValue: 'PIXELS', description: 'of the movie [default: 720]' }),
    'no-steady': Flags.boolean({ exclusive: ['track'], description: "leave the image's motion in" }),
    ...SHOWING_FLAGS,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Movie);
    const { out, frames, track, fps, width } = flags;
    const { movie } = await this.library();
    await movie({
      ...showingOptions(flags),
      ...{ run: args.run, out, frames, track, fps, width, steady: unless(flags['no-steady']) },
      ...this.control(),
    });
    this.print(`Wrote ${out}`);
  }
}
