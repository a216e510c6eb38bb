// Services for src/js/engine/inflate.cpp.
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
