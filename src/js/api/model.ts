import { platform } from "#platform";
import { type Engine, engineAt, startedEngines } from "./engine.js";
import { RastileError } from "./error.js";
import { copyOfBytes } from "./flags.js";
import type { ReadFile } from "./platform.js";
import type { Files, Flags, FrameData, SceneFacts, Source } from "./protocol.js";

interface Watching {
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

let modelsMade = 0;
let lastFrame: Promise<unknown> = Promise.resolve();

function joined(strips: FrameData[]): FrameData {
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

/** A scene that any engine can load when it needs it: one that shares a frame, or follows a broken one. */
export class Model {
  facts!: SceneFacts;
  private readonly id = ++modelsMade;
  private engines = 1;
  /** Its owner, and the frames that are being drawn. */
  private users = 1;
  private isDisposed = false;

  private constructor(
    private readonly source: Source,
    private readonly flags: Flags,
  ) {}

  /** `title` is what messages call a model that is given as bytes. */
  static async load(source: Source, flags: Flags, readFile?: ReadFile, title = "<memory>"): Promise<Model> {
    const titled = (text: string) => text.replace(/^<memory>/, () => title);
    const named = readFile && "bytes" in source ? new Map<string, Uint8Array | null>() : undefined;
    const model = new Model({ ...source, named }, flags);
    const read = async (name: string) => {
      const bytes = await readFile?.(name);
      named?.set(
        name,
        bytes === undefined || bytes === null ? null : copyOfBytes(bytes, `what readFile gave for '${name}'`),
      );
    };
    for (;;) {
      const engine = engineAt();
      const loaded = await engine.call("load", model.id, model.source, flags).catch((error: Error) => {
        throw new RastileError(titled(error.message));
      });
      if ("facts" in loaded) {
        engine.scenes.set(model.id, Promise.resolve());
        const { warnings, notes } = loaded.facts;
        const worded = (text: string) => titled(platform.worded(text));
        model.facts = { ...loaded.facts, warnings: warnings.map(worded), notes: notes.map(worded) };
        model.engines = platform.enginesFor(loaded.engineBytes);
        return model;
      }
      await Promise.all(loaded.unknown.map(read));
    }
  }

  /** Frames take turns whole: another's between two strips would have the shadows drawn again. */
  draw(flags: Flags, files: Files, watching: Watching): Promise<FrameData> {
    const drawing = lastFrame.then(() => this.drawNow(flags, files, watching));
    lastFrame = drawing.then(
      () => {},
      () => {},
    );
    return drawing;
  }

  private async drawNow(flags: Flags, files: Files, watching: Watching): Promise<FrameData> {
    const engines = Math.min(this.engines, Number(flags.threads) || Infinity);
    watching.signal?.throwIfAborted();
    if (engines > 1 || watching.signal || watching.onProgress) {
      const strips = await this.drawStrips(flags, files, engines, watching);
      // Then nothing is drawn, and only the whole frame can say why.
      if (!strips.every((strip) => strip.warnings.length > 0)) return joined(strips);
    }
    return (await this.heldBy(engineAt())).call("render", this.id, flags, files);
  }

  /** Keeps it loaded until `work` is done. */
  async using<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.isDisposed) throw new RastileError("the scene has been disposed");
    ++this.users;
    try {
      return await work();
    } finally {
      this.release();
    }
  }

  dispose(): void {
    if (this.isDisposed) return;
    this.isDisposed = true;
    this.release();
  }

  private release(): void {
    if (--this.users > 0) return;
    for (const engine of startedEngines()) engine.free(this.id).catch(() => {}); // a stopped one has freed all
  }

  private async heldBy(engine: Engine): Promise<Engine> {
    if (!engine.scenes.has(this.id)) engine.scenes.set(this.id, engine.call("load", this.id, this.source, this.flags));
    await engine.scenes.get(this.id);
    return engine;
  }

  /** Each engine takes the next strip once it is ready, so one that is still loading holds nothing up. */
  private drawStrips(
    flags: Flags,
    files: Files,
    engines: number,
    { signal, onProgress }: Watching,
  ): Promise<FrameData[]> {
    const count = Math.max(3 * engines, 8);
    const strips: FrameData[] = [];
    let [next, done] = [0, 0];
    return new Promise((resolve, reject) => {
      const work = async (index: number) => {
        const holding = this.heldBy(engineAt(index));
        const engine = await (index === 0 ? holding : holding.catch(() => undefined));
        while (engine && next < count) {
          const strip = { index: next++, count };
          strips[strip.index] = await engine.call("render", this.id, flags, files, strip);
          signal?.throwIfAborted();
          onProgress?.(++done / count);
          if (Object.keys(strips).length === count) resolve(strips.filter(({ height }) => height > 0));
        }
      };
      for (let index = 0; index < engines; ++index) {
        work(index).catch((error: Error) => {
          next = count;
          reject(error);
        });
      }
    });
  }
}
