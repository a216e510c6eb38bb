// Services for src/js/engine/deflate.cpp.
import * as pako from "pako";

const windowBits = 15;

/** `wrapper` is none, zlib or gzip, from 0. */
export function startInflating(wrapper: number): pako.ZStream {
  const stream = new pako.ZStream();
  pako.zlibInflateInit2(stream, [-windowBits, windowBits, windowBits + 16][wrapper]!);
  return stream;
}

function aim(stream: pako.ZStream, input: Uint8Array, output: Uint8Array): void {
  Object.assign(stream, { input, next_in: 0, avail_in: input.length, output, next_out: 0, avail_out: output.length });
}

interface Step {
  used: number;
  made: number;
  hasEnded: boolean;
  isDamaged: boolean;
}

export function inflate(stream: pako.ZStream, packed: Uint8Array, room: Uint8Array): Step {
  aim(stream, packed, room);
  const status = pako.zlibInflate(stream, pako.Z_NO_FLUSH);
  const hasEnded = status === pako.Z_STREAM_END;
  const step = { used: stream.next_in, made: stream.next_out, hasEnded, isDamaged: !hasEnded && status !== pako.Z_OK };
  if (hasEnded) pako.zlibInflateReset(stream);
  return step;
}

export function inflatingDamage(stream: pako.ZStream): string {
  return stream.msg || "unknown cause";
}

export function deflate(data: Uint8Array, isLast: boolean): Uint8Array {
  const [fastest, method, memoryLevel] = [1, 8, 8];
  const stream = new pako.ZStream();
  pako.zlibDeflateInit2(stream, fastest, method, -windowBits, memoryLevel, pako.Z_DEFAULT_STRATEGY);
  aim(stream, data, new Uint8Array(data.length + (data.length >> 3) + 64));
  pako.zlibDeflate(stream, isLast ? pako.Z_FINISH : pako.Z_SYNC_FLUSH);
  return stream.output.subarray(0, stream.next_out);
}
