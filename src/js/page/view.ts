import type { Flags } from "../api/protocol.js";

const clamp = (value: number, least: number, most: number) => Math.min(Math.max(value, least), most);

/** Where the user has moved the camera, in flags that also suit other models. */
export class View {
  private angles?: { azimuth: number; elevation: number };
  private zoom = 1;
  /** Of the picture, in shares of the zoomed one. */
  private centre = { x: 0.5, y: 0.5 };

  orbit(right: number, up: number): void {
    const { azimuth, elevation } = this.angles ?? { azimuth: 35, elevation: 22 };
    this.angles = { azimuth: (((azimuth + right) % 360) + 360) % 360, elevation: clamp(elevation + up, -90, 90) };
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
    const usualFill = 0.8;
    const flags: Flags = { size: `${width}x${height}` };
    if (this.angles) flags.azimuth = String(Math.round(this.angles.azimuth));
    if (this.angles) flags.elevation = String(Math.round(this.angles.elevation));
    if (this.zoom < 0.99) flags.fill = (usualFill * this.zoom).toFixed(2);
    if (this.zoom > 1.01) {
      const [wide, high] = [Math.round(width * this.zoom), Math.round(height * this.zoom)];
      const start = (side: number, whole: number, centre: number) =>
        clamp(Math.round(side / 2 - centre * whole), side - whole, 0);
      flags.viewport = [start(width, wide, this.centre.x), start(height, high, this.centre.y), wide, high].join(",");
    }
    return flags;
  }
}
