import { join } from 'node:path';
import { Flags } from '@oclif/core';
import { BaseCommand } from '../base-command.js';
import { INPUTS_ARG, repeatable, RUN_FLAGS, runOptions } from '../flags.js';

export class Compare extends BaseCommand {
  static override summary = 'Run several pipelines on the same data, and compare them.';
  static override examples = [
    'mbptrack compare frames/ -p recommended -p crockett2009 --truth truth.csv --out cmp',
  ];
  static override strict = false;
  static override args = { inputs: INPUTS_ARG };
  static override flags = {
    ...RUN_FLAGS,
    pipeline: repeatable({
      char: 'p',
      required: true,
      helpValue: 'PIPELINE',
      description: 'a YAML file or a shipped name',
    }),
    truth: Flags.string({
      helpValue: 'FILE',
      description: 'a CSV of points or tracks, or a label image, to score against',
    }),
    completeness: Flags.boolean({ description: 'also test each pipeline with the same artificial points' }),
  };

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Compare);
    const options = {
      ...runOptions(flags, argv),
      pipelines: flags.pipeline,
      completeness: flags.completeness,
      truth: flags.truth,
    };
    const { compare, formatComparison } = await this.library();
    this.print(formatComparison(await compare({ ...options, ...this.control() })));
    if (flags.completeness)
      this.print(
        '\nArtificial points say nothing of false ones: weigh the share recovered against the objects a frame.',
      );
    this.print(
      `\nResults are in ${flags.out}${options.report ? `; open ${join(flags.out, 'report.html')}` : ''}`,
    );
  }
}
