import { element } from "./choices.js";

/** Moves the time's slider with the clock, a step for each picture that is shown. */
export class Player {
  private readonly slider = element<HTMLInputElement>("time");
  /** When the animation was at 0, while it plays. */
  private startMs?: number;

  constructor(private readonly redraw: () => void) {
    element("play").onclick = () => {
      this.setStart(this.startMs === undefined ? performance.now() - 1000 * this.slider.valueAsNumber : undefined);
      redraw();
    };
  }

  stop(): void {
    this.setStart(undefined);
  }

  onShown(): void {
    requestAnimationFrame(() => {
      if (this.startMs === undefined) return;
      this.slider.valueAsNumber = ((performance.now() - this.startMs) / 1000) % Number(this.slider.max) || 0;
      this.redraw();
    });
  }

  private setStart(startMs: number | undefined): void {
    this.startMs = startMs;
    element("play").textContent = startMs === undefined ? "Play" : "Pause";
  }
}
