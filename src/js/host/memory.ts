/** The engine's memory. Any thread may grow it, so no view is kept. Addresses from 2 GB on arrive as negative numbers. */
export class Memory {
  constructor(private readonly current: () => WebAssembly.Memory) {}

  get size(): number {
    return this.current().buffer.byteLength;
  }

  bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.current().buffer, address >>> 0, length >>> 0);
  }

  fields(address: number): DataView {
    return new DataView(this.current().buffer, address >>> 0);
  }

  word(address: number): number {
    return this.fields(address).getUint32(0, true);
  }

  setWord(address: number, value: number): void {
    this.fields(address).setUint32(0, value, true);
  }

  /** A copy of the bytes before the next zero. */
  terminated(address: number): Uint8Array {
    const rest = new Uint8Array(this.current().buffer, address >>> 0);
    return rest.slice(0, rest.indexOf(0));
  }

  text(address: number): string {
    return toText(this.terminated(address));
  }
}

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export const toBytes = (text: string): Uint8Array => encoder.encode(text);
export const toText = (bytes: Uint8Array): string => decoder.decode(bytes);
