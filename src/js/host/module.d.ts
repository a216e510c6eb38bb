// What Emscripten writes. Its functions are those of rastile.h and src/js/engine/exports.cpp, with "_" in front.
import type { Memory } from "./memory.js";

export interface EngineModule {
  [cFunction: `_${string}`]: (...values: number[]) => number;
  memory: Memory;
  addFunction(callback: (...values: number[]) => number, signature: string): number;
  answer(address: number, request: Uint8Array): string;
}

export type Instantiate = (
  imports: WebAssembly.Imports,
  receive: (instance: WebAssembly.Instance, module: WebAssembly.Module) => void,
) => WebAssembly.Exports;

export default function createEngine(options: {
  instantiateWasm: Instantiate;
  wasmMemory: WebAssembly.Memory;
}): Promise<EngineModule>;
