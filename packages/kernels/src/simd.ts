// The SIMD kernels of one thread share one scratch memory. They hold no data of their own and never allocate.

declare const WebAssembly: {
  Memory: new (limits: { initial: number }) => { buffer: ArrayBuffer; grow(pages: number): number };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

const PAGE_BYTES = 65_536;
// Every block has this many spare bytes on both sides, so that a vector may overhang a row's end.
const GUARD_BYTES = 128;

let made: InstanceType<typeof WebAssembly.Memory> | undefined;
// The memory is made on first use, so that a system that refuses it fails a call and not the import.
const sharedMemory = (): NonNullable<typeof made> => (made ??= new WebAssembly.Memory({ initial: 1 }));

/**
 * Returns a getter of a WebAssembly module's functions, which compiles it on first use. The module may
 * import `env.memory`, which is the scratch memory, and must keep no data of its own there.
 * @example
 * // (func (export "add") (param i32 i32) (result i32) local.get 0 local.get 1 i32.add)
 * const kernels = loadKernels('AGFzbQEAAAABBwFgAn9/AX8DAgEABwcBA2FkZAAACgkBBwAgACABags=');
 * kernels().add(2, 3); // → 5
 */
export function loadKernels<Functions>(base64: string): () => Functions {
  let functions: Functions | undefined;
  return () => {
    functions ??= new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(base64, 'base64')), {
      env: { memory: sharedMemory() },
    }).exports as Functions;
    return functions;
  };
}

type ArrayType = typeof Float32Array | typeof Float64Array | typeof Int32Array | typeof Uint8Array;
type Layout = Record<string, readonly [type: ArrayType, length: number]>;

/**
 * Lays out named arrays in the scratch memory; pass a kernel their `byteOffset`.
 * They start dirty, and the next call lays out the same memory again, so copy results out first.
 * @example
 * const { row, sums } = scratch({ row: [Float32Array, 100], sums: [Float64Array, 4] });
 * [row.length, sums.byteOffset % 16]; // → [100, 0]
 */
export function scratch<Blocks extends Layout>(
  blocks: Blocks,
): { [Name in keyof Blocks]: Blocks[Name][0]['prototype'] } {
  let needed = GUARD_BYTES;
  for (const [type, length] of Object.values(blocks)) needed += spaceFor(type, length);
  const memory = sharedMemory();
  const missing = needed - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  const arrays: Record<string, unknown> = {};
  let offset = GUARD_BYTES;
  for (const [name, [type, length]] of Object.entries(blocks)) {
    arrays[name] = new type(memory.buffer, offset, length);
    offset += spaceFor(type, length);
  }
  return arrays as { [Name in keyof Blocks]: Blocks[Name][0]['prototype'] };
}

function spaceFor(type: ArrayType, length: number): number {
  return Math.ceil((length * type.BYTES_PER_ELEMENT) / 64) * 64 + GUARD_BYTES;
}
