import type { BlobId } from '../../src/page-data.js';

export function embeddedText(id: string): string {
  return document.getElementById(id)?.textContent ?? '';
}

export function inflate(id: BlobId): Promise<ArrayBuffer> {
  const text = atob(typeof id === 'string' ? id : embeddedText(`blob-${id}`));
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(
    new Response(bytes).body?.pipeThrough(new DecompressionStream('deflate-raw')),
  ).arrayBuffer();
}
