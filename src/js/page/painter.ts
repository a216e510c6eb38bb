import type { Model } from "../api/model.js";
import type { Flags, FrameData } from "../api/protocol.js";

export interface Subject {
  model: Model;
  /** A scene file's settings, which lie under the flags. */
  own: Flags;
  /** `shrink` divides the picture's size. */
  flags(shrink: number): Flags;
}

export interface Easel {
  show(frame: FrameData, isFinal: boolean): void;
  progress(share: number): void;
  fail(error: unknown): void;
}

/** Draws the latest subject: small at once, and in full when it has rested. One frame is under way at a time. */
export class Painter {
  private subject?: Subject;
  private change = new AbortController();
  private isPainting = false;
  private shrink = 3;

  constructor(private readonly easel: Easel) {}

  paint(subject: Subject | undefined): void {
    this.subject = subject;
    this.change.abort();
    this.change = new AbortController();
    if (!this.isPainting) void this.catchUp();
  }

  private async catchUp(): Promise<void> {
    this.isPainting = true;
    for (let painted; this.subject && this.subject !== painted;) {
      const [subject, { signal }] = [(painted = this.subject), this.change];
      try {
        await subject.model.using(() => this.sketchAndFinish(subject, signal));
      } catch (error) {
        if (!signal.aborted) this.easel.fail(error);
      }
    }
    this.isPainting = false;
  }

  private async sketchAndFinish(subject: Subject, signal: AbortSignal): Promise<void> {
    const [sketchMs, restMs] = [50, 150];
    const flags = subject.flags(this.shrink);
    const { trace, shadows, environment } = { ...subject.own, ...flags };
    if ([trace, shadows].includes("true"))
      Object.assign(flags, { trace: "false", shadows: "false", "quick-shadows": "true" });
    if (trace === "true" && !environment) flags.environment = "studio";
    const start = performance.now();
    const sketch = await subject.model.draw({ ...flags, samples: "1", refine: "1" }, new Map(), {});
    if (subject.model === this.subject?.model) this.easel.show(sketch, false);
    this.shrink = Math.min(Math.max(this.shrink * (performance.now() - start > sketchMs ? 1.15 : 0.9), 2), 6);

    await new Promise((resolve) => {
      setTimeout(resolve, signal.aborted ? 0 : restMs);
      signal.onabort = resolve;
    });
    const onProgress = (share: number) => this.easel.progress(share);
    this.easel.show(
      await subject.model.draw(subject.flags(1), new Map(), { signal, onProgress, isPatient: true }),
      true,
    );
  }
}
