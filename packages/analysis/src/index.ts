export * from './simulation/index.js';
export { Tabulator, type Tabulation, type TabulatorSetup } from './tabulate/tabulator.js';
