import fs from "node:fs";
import path from "node:path";

let compiled: WebAssembly.Module | undefined;

export function readWasm(name: string): Uint8Array<ArrayBuffer> {
  return fs.readFileSync(path.join(__dirname, `${name}.wasm`));
}

export function compiledEngine(): WebAssembly.Module {
  return (compiled ??= new WebAssembly.Module(readWasm("engine")));
}
