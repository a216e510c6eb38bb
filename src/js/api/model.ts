import { platform } from "#platform";
import { type Engine, engineAt, runningEngines } from "./engine.js";
import { RastileError, titled } from "./error.js";
import { copyOfBytes } from "./flags.js";
import type { ReadFile } from "./platform.js";
import type { Files, Flags, FrameData, SceneFacts, SceneStart, Source } from "./protocol.js";
import { drawInStrips, joined, type Watching } from "./strips.js";
import { inTurn, takeTicket } from "./turns.js";

export interface Loading {
  source: Source;
  flags: Flags;
  readFile?: ReadFile;
  /** What messages call a model that is given as bytes. */
  title?: string;
  signal?: AbortSignal;
}

/** A scene that any engine can load when it needs it: one that shares a frame, or follows a broken one. */
export class Model {
  facts!: SceneFacts;
  private readonly id = takeTicket();
  private readonly source: Source;
  private readonly flags: Flags;
  private home!: Engine;
  private engines = 1;
  /** Its owner, and the frames that are being drawn. */
  private users = 1;
  private isDisposed = false;

  private constructor(
    { source, flags, readFile }: Loading,
    private readonly isKept: boolean,
  ) {
    this.source = readFile && "bytes" in source ? { ...source, named: new Map() } : source;
    this.flags = flags;
  }

  static load(loading: Loading): Promise<Model> {
    const model = new Model(loading, true);
    return model.loadAnd(loading, () => Promise.resolve(model));
  }

  /** Loads, draws and frees it in one turn. The frame has the load's messages too. */
  static drawOnce(loading: Loading, flags: Flags, files: Files, watching: Watching): Promise<FrameData> {
    const model = new Model(loading, false);
    return model.loadAnd(loading, async () => {
      const frame = await model.drawNow(flags, files, watching).finally(() => model.dispose());
      const { warnings, notes } = model.facts;
      return { ...frame, warnings: [...warnings, ...frame.warnings], notes: [...notes, ...frame.notes] };
    });
  }

  /** While its engine is stuck, it lets others go first. */
  async draw(flags: Flags, files: Files, watching: Watching): Promise<FrameData> {
    for (const ticket = takeTicket(); ; await this.home.catchUp()) {
      const frame = await inTurn(ticket, async () =>
        this.home.isStuck ? undefined : this.drawNow(flags, files, watching),
      );
      if (frame) return frame;
    }
  }

  start(): Promise<SceneStart> {
    return inTurn(takeTicket(), async () => (await this.heldAt(0)).call("start", this.id));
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
    for (const engine of runningEngines()) engine.free(this.id).catch(() => {}); // a stopped one has freed all
  }

  /** It gives up its turn while `readFile` works, since that may be slow, or may itself render. */
  private async loadAnd<Result>(loading: Loading, then: () => Promise<Result>): Promise<Result> {
    const named = "bytes" in this.source ? this.source.named : undefined;
    const read = async (name: string) => {
      const bytes = (await loading.readFile?.(name)) ?? null;
      named?.set(name, bytes === null ? null : copyOfBytes(bytes, `what readFile gave for '${name}'`));
    };
    for (;;) {
      const step = await inTurn(this.id, async () => {
        const unknown = await this.tryToLoad(loading);
        return unknown ? { unknown } : { result: await then() };
      });
      if (!step.unknown) return step.result;
      await Promise.all(step.unknown.map(read));
    }
  }

  /** Returns the files that it has to know first, if any. */
  private async tryToLoad({ title = "the model", signal }: Loading): Promise<string[] | undefined> {
    const engine = (this.home = engineAt());
    const loaded = await engine.callUntil(signal, "load", this.id, this.source, this.flags).catch((error: unknown) => {
      throw error instanceof RastileError ? new RastileError(titled(error.message, title), error) : error;
    });
    if ("unknown" in loaded) return loaded.unknown;
    this.hold(engine, Promise.resolve());
    if (signal?.aborted) this.dispose();
    signal?.throwIfAborted();
    const { warnings, notes } = loaded.facts;
    const worded = (text: string) => titled(platform.worded(text), title);
    this.facts = { ...loaded.facts, warnings: warnings.map(worded), notes: notes.map(worded) };
    this.engines = platform.enginesFor(loaded.engineBytes);
    return undefined;
  }

  private async drawNow(flags: Flags, files: Files, watching: Watching): Promise<FrameData> {
    const engines = Math.min(this.engines, Number(flags.threads) || Infinity);
    const { signal, onProgress } = watching;
    signal?.throwIfAborted();
    if (engines > 1 || signal || onProgress) {
      const holder = (index: number) => this.heldAt(index, index === 0 ? signal : undefined);
      const strips = await drawInStrips({ scene: this.id, flags, files, engines, holder }, watching);
      // Then nothing is drawn, and only the whole frame can say why.
      if (!strips.every((strip) => strip.warnings.length > 0)) return joined(strips);
    }
    return (await this.heldAt(0)).call("render", this.id, flags, files);
  }

  private hold(engine: Engine, loading: Promise<unknown>): void {
    const isOnDisk = "path" in this.source && !this.source.files;
    engine.scenes.set(this.id, { loading, isIrreplaceable: this.isKept && isOnDisk });
  }

  private async heldAt(index: number, signal?: AbortSignal): Promise<Engine> {
    if (this.home.isStopped || !this.home.scenes.has(this.id)) this.home = engineAt();
    const engine = index === 0 ? this.home : engineAt(index);
    if (!engine.scenes.has(this.id))
      this.hold(engine, engine.callUntil(signal, "load", this.id, this.source, this.flags));
    try {
      await engine.scenes.get(this.id)!.loading;
    } catch (error) {
      if (index === 0) engine.scenes.delete(this.id);
      throw error;
    }
    return engine;
  }
}
