import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** From the licence file, or else the README's section, as long as that is the text and not just a name. */
function licenceOf(folder) {
  const read = (pattern) => {
    const file = readdirSync(folder).find((name) => pattern.test(name));
    return file && readFileSync(join(folder, file), 'utf8');
  };
  const text =
    read(/^licen[cs]e/i) ?? /^#+ *licen[cs]e\s([^]*copyright[^]*)/im.exec(read(/^readme/i) ?? '')?.[1];
  if (!text) throw new Error(`${folder} has no licence text to ship with its code.`);
  return text.trim();
}

/** The licences of the libraries that left code in esbuild's outputs. Those with the same text share it. */
export function licencesIn(metafiles, workingDirectory) {
  const folders = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap((output) => Object.entries(output.inputs))
    .filter(([, input]) => input.bytesInOutput > 0)
    .map(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0])
    .filter(Boolean);
  const namesByText = new Map();
  for (const folder of [...new Set(folders)].sort()) {
    const text = licenceOf(join(workingDirectory, folder));
    namesByText.set(text, [...(namesByText.get(text) ?? []), folder.split('node_modules/').at(-1)]);
  }
  return [...namesByText].map(([text, names]) => `${names.join(', ')}\n\n${text}`).join('\n\n\n');
}
