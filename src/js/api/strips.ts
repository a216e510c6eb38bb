// A frame in runs of rows: for several engines to share, to show progress, and to stop early.
import type { Engine } from "./engine.js";
import type { Files, Flags, FrameData } from "./protocol.js";

export interface Watching {
  signal?: AbortSignal;
  /** An abort then lets the strip end, rather than lose the engine's scenes. */
  isPatient?: boolean;
  onProgress?: (share: number) => void;
}

interface Drawing {
  scene: number;
  flags: Flags;
  files: Files;
  engines: number;
  /** That engine, once it holds the scene. */
  holder: (index: number) => Promise<Engine>;
}

export function joined(strips: FrameData[]): FrameData {
  const whole: FrameData = { ...strips[0]!, height: 0, arrays: {}, warnings: [] };
  for (const strip of strips) whole.height += strip.height;
  for (const name of Object.keys(strips[0]!.arrays) as (keyof FrameData["arrays"])[]) {
    const rowBytes = strips[0]!.arrays[name]!.length / strips[0]!.height;
    const array = (whole.arrays[name] = new Uint8Array(rowBytes * whole.height));
    strips.reduce((row, strip) => (array.set(strip.arrays[name]!, row * rowBytes), row + strip.height), 0);
  }
  whole.notes = [...new Set(strips.flatMap((strip) => strip.notes))];
  return whole;
}

/** Each engine takes the next strip once it is ready, so one that is still loading holds nothing up. */
export async function drawInStrips(
  { scene, flags, files, engines, holder }: Drawing,
  { signal, isPatient, onProgress }: Watching,
): Promise<FrameData[]> {
  const count = Math.max(3 * engines, 8);
  const strips: FrameData[] = [];
  const begun: Promise<FrameData>[] = [];
  let isOver = false;
  let done = 0;
  // Most pages may not share memory.
  const isAborted = globalThis.SharedArrayBuffer && new Int32Array(new SharedArrayBuffer(4));
  const abort = () => isAborted && Atomics.store(isAborted, 0, 1);
  signal?.addEventListener("abort", abort);
  try {
    return await new Promise((resolve, reject) => {
      const work = async (number: number) => {
        const engine = await (number === 0 ? holder(0) : holder(number).catch(() => undefined));
        while (engine && !isOver && begun.length < count) {
          const index = begun.length;
          const strip = { index, count, isAborted };
          begun.push(engine.callUntil(isPatient ? undefined : signal, "render", scene, flags, files, strip));
          strips[index] = await begun[index]!;
          signal?.throwIfAborted();
          onProgress?.(++done / count);
          if (Object.keys(strips).length === count) resolve(strips.filter(({ height }) => height > 0));
        }
      };
      for (let number = 0; number < engines; ++number) work(number).catch(reject);
    });
  } finally {
    isOver = true;
    // No engine may lose its scenes once the next frame has begun.
    await Promise.allSettled(begun);
    signal?.removeEventListener("abort", abort);
  }
}
