import { system } from "#system";
import type { Instantiate } from "./module.js";
import type { CodecName } from "./system.js";

export function instantiating(module: WebAssembly.Module): Instantiate {
  return (imports, receive) => {
    const instance = new WebAssembly.Instance(module, imports);
    receive(instance, module);
    return instance.exports;
  };
}

/** A library with WebAssembly of its own, which is read when a file first needs it. The engine cannot await it. */
export class CodecModule<Library extends { HEAPU8: Uint8Array }> {
  /** What it has printed during the latest use. */
  complaints: string[] = [];
  private compiled?: WebAssembly.Module;
  private library?: Library;

  /** `start` fills in the object that it is given. */
  constructor(
    private readonly name: CodecName,
    private readonly start: (options: object) => unknown,
  ) {}

  /** Gives nothing if the library stops with an error. */
  use<Result>(work: (library: Library) => Result): Result | undefined {
    const mostKeptBytes = 64 << 20;
    const library = this.library ?? this.instantiate();
    this.library = undefined;
    this.complaints = [];
    try {
      const result = work(library);
      if (library.HEAPU8.length <= mostKeptBytes) this.library = library;
      return result;
    } catch (error) {
      if (error instanceof RangeError) throw error;
      return undefined;
    }
  }

  private instantiate(): Library {
    this.compiled ??= new WebAssembly.Module(system.readCodec(this.name));
    const complain = (text: string) => this.complaints.push(text);
    const options = {
      instantiateWasm: instantiating(this.compiled),
      locateFile: String,
      print: complain,
      printErr: complain,
    };
    this.start(options);
    return options as unknown as Library;
  }
}
