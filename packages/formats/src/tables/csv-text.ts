/** A spreadsheet would run such text. Leading apostrophes count too, so that the guard can be undone. */
const FORMULA = /^'*[=+\-@\t\r]/;

export const guardFormula = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

export const unguardFormula = (text: string): string =>
  text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text;

export const quoteCell = (text: string): string =>
  /[",;\t\n\r]|^[#\s]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
