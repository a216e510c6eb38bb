// Calls the functions of rastile.h with JavaScript's values.
import createEngine, { type EngineModule } from "#engine";
import { type ErrorCode, RastileError } from "../api/error.js";
import type { Flags } from "../api/protocol.js";
import { instantiating } from "./codec_module.js";
import { type Memory, toBytes } from "./memory.js";

/** All but numbers are copied into the engine for the length of a call. A list of texts ends with NULL. */
type Argument = number | string | Uint8Array | string[] | Flags;

/** A phone may refuse to set aside all that WebAssembly can address, so it asks for less until that is granted. */
function reserveMemory(): WebAssembly.Memory {
  // In pages of 64 KiB. The least is that of cmake/webassembly.cmake.
  const [initial, most] = [512, 65536];
  for (let maximum = most; ; maximum /= 2) {
    try {
      return new WebAssembly.Memory({ initial, maximum, shared: true });
    } catch (error) {
      if (maximum === initial) throw error;
    }
  }
}

/** These fail for what they read. The others fail for how they are called. */
const readers = ["rastile_load_file", "rastile_load_memory", "rastile_decode"];

export class CApi {
  readonly memory: Memory;
  /** Where a function may put a size. */
  readonly size: number;

  private constructor(readonly module: EngineModule) {
    this.memory = module.memory;
    this.size = module._malloc!(4);
  }

  static async start(compiled: WebAssembly.Module): Promise<CApi> {
    return new CApi(await createEngine({ instantiateWasm: instantiating(compiled), wasmMemory: reserveMemory() }));
  }

  call(name: string, ...values: Argument[]): number {
    const blocks: number[] = [];
    try {
      return this.module[`_${name}`]!(...values.map((value) => this.pass(value, blocks)));
    } finally {
      for (const block of blocks) this.module._free!(block);
    }
  }

  /** For a function that fails with 0. */
  require(name: string, ...values: Argument[]): number {
    const result = this.call(name, ...values);
    if (result !== 0) return result;
    const message = this.memory.text(this.call("rastile_error"));
    const code: ErrorCode = readers.includes(name) ? "BAD_INPUT" : "BAD_ARGUMENT";
    throw new RastileError(message, { code: /(^|: )out of memory/.test(message) ? "OUT_OF_MEMORY" : code });
  }

  /** Lends a handle to `use`, and then frees it. */
  using<Result>(kind: "frame" | "comparison", handle: number, use: (handle: number) => Result): Result {
    try {
      return use(handle);
    } finally {
      this.call(`rastile_${kind}_free`, handle);
    }
  }

  /** A copy of what a function returned, and put the size of in `size`. */
  sized(address: number): Uint8Array<ArrayBuffer> {
    return this.memory.bytes(address, this.memory.word(this.size)).slice();
  }

  texts(list: number): string[] {
    const texts = [];
    for (let entry = list; this.memory.word(entry) !== 0; entry += 4)
      texts.push(this.memory.text(this.memory.word(entry)));
    return texts;
  }

  /** The caller frees it. */
  copyIn(bytes: Uint8Array): number {
    const address = bytes.length < 2 ** 31 ? this.module._malloc!(bytes.length + 1) : 0;
    if (address === 0)
      throw new RastileError(`out of memory: WebAssembly has no room for ${bytes.length} more bytes`, {
        code: "OUT_OF_MEMORY",
      });
    const block = this.memory.bytes(address, bytes.length + 1);
    block.set(bytes);
    block[bytes.length] = 0;
    return address;
  }

  private pass(value: Argument, blocks: number[]): number {
    if (typeof value === "number") return value;
    if (typeof value === "string") {
      if (value.includes("\0")) throw new RastileError(`${JSON.stringify(value)} has a zero byte in it`);
      return this.pass(toBytes(value), blocks);
    }
    if (value instanceof Uint8Array) return blocks[blocks.push(this.copyIn(value)) - 1]!;
    const texts = Array.isArray(value) ? value : Object.entries(value).flat();
    const pointers = Uint32Array.from([...texts.map((text) => this.pass(text, blocks)), 0]);
    return this.pass(new Uint8Array(pointers.buffer), blocks);
  }
}
