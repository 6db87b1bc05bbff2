import { UserError } from '@mbptrack/core';

const [NEWLINE, RETURN, CTRL_Z] = Buffer.from('\n\r\x1a');

function encodingOf(bytes: Uint8Array, path: string): string {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (start === 'fffe0000' || start === '0000feff') {
    throw new UserError(`${path} is saved as UTF-32. Save it as UTF-8.`);
  }
  if (start === '504b0304' || start === 'd0cf11e0') {
    throw new UserError(`${path} is a workbook or an archive, not text. Save it as plain text or CSV.`);
  }
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // Without a mark, UTF-16 shows in the zero byte of every ASCII character.
  const head = bytes.subarray(0, 1024);
  const zeros = [0, 0];
  head.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  if (Math.max(...zeros) <= head.length / 4) return 'utf-8';
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Gives a text as UTF-8 without a mark, with `\n` for every line break. It overwrites `bytes`, to spare a copy. */
export function toUtf8(bytes: Buffer, path: string): Buffer {
  const encoding = encodingOf(bytes, path);
  const ordered = encoding === 'utf-16be' ? bytes.subarray(0, bytes.length & ~1).swap16() : bytes;
  let text = encoding === 'utf-8' ? bytes : Buffer.from(new TextDecoder('utf-16le').decode(ordered));
  if (text.includes(0)) throw new UserError(`${path} is not a text file. Save it as UTF-8 text.`);
  // Old DOS programs end a file with Ctrl-Z.
  if (text.at(-1) === CTRL_Z) text = text.subarray(0, -1);
  while (text.toString('utf8', 0, 3) === '\uFEFF') text = text.subarray(3);
  let end = text.indexOf(RETURN);
  if (end < 0) return text;
  for (let at = end; at < text.length; at++) {
    const byte = text[at];
    // One or two returns before a line feed are part of that break.
    if (byte !== RETURN) text[end++] = byte;
    else if (text[text[at + 1] === RETURN ? at + 2 : at + 1] !== NEWLINE) text[end++] = NEWLINE;
  }
  return text.subarray(0, end);
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n`. */
export function decodeText(bytes: Uint8Array, path: string): string {
  const text = toUtf8(Buffer.from(bytes), path).toString();
  // A code page cannot be told from its bytes, so they are let through only in comments.
  const line = text.split('\n').findIndex((each) => each.split(/(?:^|\s)#/, 1)[0].includes('\uFFFD'));
  if (line < 0) return text;
  throw new UserError(
    `${path}:${line + 1}: this line has characters that are not UTF-8. Save the file as UTF-8.`,
  );
}
