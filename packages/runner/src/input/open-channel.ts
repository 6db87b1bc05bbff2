import { UserError, type Registry, type Series } from '@mbptrack/core';
import { fieldConditions, SeveralSeries, shellWord } from '@mbptrack/formats';
import {
  channelOptionsOf,
  isInMemory,
  listOf,
  type ChannelOptions,
  type DataOptions,
} from '../host/options.js';
import { openInput, type Reopening } from './open-series.js';

const CHANNEL_NAME = /^[A-Za-z]\w{0,31}$/;

export interface OpenChannel {
  readonly series: Series;
  /** With what the channel has taken over from the main input. */
  readonly options: ChannelOptions;
}

/** A channel's choices go in brackets after its files, so the advice to give a flag is put in those terms. */
function channelFault(name: string, { inputs }: ChannelOptions, error: UserError): UserError {
  const [first, ...others] = isInMemory(inputs) ? [] : listOf(inputs);
  const files = others.length > 0 ? 'FILES' : first;
  if (error instanceof SeveralSeries) {
    const table = error.spelling((conditions) => {
      const choices = conditions.map((condition) => condition.join('=')).join(',');
      return `--channel ${shellWord(`${name}=${files}[${choices}]`)}`;
    });
    return new UserError(`--channel ${name}: ${table}`);
  }
  const choices = /--(hdu|stokes|wavelength|variable)/.test(error.message)
    ? ` For a channel, write ${name}=FILE[hdu=1,stokes=V].`
    : '';
  return new UserError(`--channel ${name}: ${error.message}${choices}`);
}

export async function openChannel(
  name: string,
  given: NonNullable<DataOptions['channels']>[string],
  main: DataOptions & Reopening,
  registry: Registry,
): Promise<OpenChannel> {
  if (!CHANNEL_NAME.test(name)) {
    throw new UserError(
      `--channel ${name}: that cannot name columns. Use a letter, then letters, digits or _.`,
    );
  }
  const own: ChannelOptions = { ignoreBzero: main.ignoreBzero, ...channelOptionsOf(given) };
  const open = async (options: ChannelOptions): Promise<OpenChannel> => ({
    series: await openInput(
      { ...options, scale: undefined, skipBad: main.skipBad, asRecorded: main.asRecorded },
      registry,
      name,
    ),
    options,
  });
  try {
    return await open(own).catch((error: unknown) => {
      // In a mosaic, the channel's tile is the main input's. Its filter is not.
      const field = error instanceof SeveralSeries && fieldConditions(main.where, own.where);
      if (!field) throw error;
      return open({ ...own, where: field }).catch((again: unknown) => {
        throw again instanceof SeveralSeries ? again : error;
      });
    });
  } catch (error) {
    throw error instanceof UserError ? channelFault(name, own, error) : error;
  }
}
