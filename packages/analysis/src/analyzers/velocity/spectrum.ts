/**
 * The one-sided power spectrum of an autocovariance at the lags 0 to n, at the frequencies 0 to n over 2n
 * cycles a cadence. A Hann window on the lags keeps the scatter of the longest ones out.
 */
export function powerSpectrum(covariances: readonly number[]): number[] {
  const last = covariances.length - 1;
  const cosines = Array.from({ length: 2 * last }, (_, turn) => Math.cos((Math.PI * turn) / last));
  return covariances.map((_, frequency) => {
    let sum = covariances[0];
    for (let lag = 1; lag < last; lag++)
      sum += (1 + cosines[lag]) * covariances[lag] * cosines[(frequency * lag) % (2 * last)];
    return 2 * sum;
  });
}
