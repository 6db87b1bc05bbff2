export function download(name: string, content: Blob): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(content);
  link.download = name.replace(/[^\w.]+/g, '-');
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Paints in CSS pixels on a canvas that is `density` times finer, and saves it. */
export function downloadPainting(
  name: string,
  size: { readonly width: number; readonly height: number },
  paint: (context: CanvasRenderingContext2D) => void,
  density = 3,
): void {
  const canvas = document.createElement('canvas');
  canvas.width = Math.round(size.width * density);
  canvas.height = Math.round(size.height * density);
  const context = contextOf(canvas);
  context.scale(density, density);
  paint(context);
  canvas.toBlob((png) => png && download(`${name}.png`, png));
}

export function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext('2d');
  if (!context) throw new Error('This browser cannot draw on a canvas.');
  return context;
}
