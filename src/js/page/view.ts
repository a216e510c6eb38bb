import type { Flags, SceneStart } from "../api/protocol.js";
import { Orbit } from "./orbit.js";

const clamp = (value: number, least: number, most: number) => Math.min(Math.max(value, least), most);

/** Where the user has moved the camera. */
export class View {
  private readonly around: Orbit;
  private zoom = 1;
  /** Of the picture, in shares of the zoomed one. */
  private centre = { x: 0.5, y: 0.5 };

  constructor(readonly start: SceneStart) {
    this.around = new Orbit(start);
  }

  orbit(right: number, up: number): void {
    this.around.turn(right, up);
  }

  magnify(factor: number): void {
    this.zoom = clamp(this.zoom * factor, 0.2, 16);
    this.pan(0, 0);
  }

  /** By shares of the picture. */
  pan(right: number, down: number): void {
    const half = 0.5 / Math.max(this.zoom, 1);
    const moved = (from: number, by: number) => clamp(from - by / this.zoom, half, 1 - half);
    this.centre = { x: moved(this.centre.x, right), y: moved(this.centre.y, down) };
  }

  /** Zooming in crops a larger picture, which needs no knowledge of the model's size. */
  flags(width: number, height: number): Flags {
    const flags: Flags = { size: `${width}x${height}`, ...this.around.flags() };
    if (this.zoom < 0.99) flags.zoom = (Number(this.start.settings.zoom ?? 1) * this.zoom).toPrecision(2);
    if (this.zoom > 1.01) {
      const [wide, high] = [Math.round(width * this.zoom), Math.round(height * this.zoom)];
      const start = (side: number, whole: number, centre: number) =>
        clamp(Math.round(side / 2 - centre * whole), side - whole, 0);
      flags.viewport = [start(width, wide, this.centre.x), start(height, high, this.centre.y), wide, high].join(",");
    }
    return flags;
  }
}
