import { Flags } from '@oclif/core';
import { BaseCommand } from '../base-command.js';
import { PLANNED_ARG, WORKERS_FLAG } from '../flags.js';

export class Survey extends BaseCommand {
  // Only the job scripts of submit call it.
  static override hidden = true;
  static override summary = "Survey one shard's frames for a stage's set-up, or gather the surveys.";
  static override args = { out: PLANNED_ARG };
  static override flags = {
    index: Flags.integer({ helpValue: 'N', description: 'which shard, from 0; without it, gather' }),
    workers: WORKERS_FLAG,
  };
  protected override afterInterruption = 'Submit again to continue.';

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Survey);
    const { survey } = await this.library();
    await survey({ out: args.out, ...flags, ...this.control() });
  }
}
