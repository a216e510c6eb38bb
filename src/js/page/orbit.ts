import type { Flags, SceneStart } from "../api/protocol.js";

type Vector = SceneStart["eye"];

const dot = (a: Vector, b: Vector) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a: Vector, b: Vector, times: number) => a.map((value, i) => value + b[i]! * times) as Vector;
const unit = (a: Vector) => plus([0, 0, 0], a, 1 / Math.hypot(...a));
const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const radians = Math.PI / 180;

/** Goes around a model, from where its file has the camera. Angles are in degrees. */
export class Orbit {
  private readonly isPlaced: boolean;
  private readonly up: Vector;
  private azimuth: number;
  private elevation: number;
  private hasMoved = false;

  constructor(private readonly start: SceneStart) {
    const { settings } = start;
    const back = unit(start.back);
    this.up = unit(start.up);
    this.isPlaced = ["eye", "target", "camera-to-world", "extrinsics", "camera"].some((name) => name in settings);
    const framedAzimuth = this.up[1] === 1 ? Math.atan2(back[0], back[2]) / radians : 35;
    this.azimuth = this.isPlaced ? 0 : Number(settings.azimuth ?? framedAzimuth);
    this.elevation = Math.asin(Math.min(Math.max(dot(back, this.up), -1), 1)) / radians;
  }

  turn(right: number, up: number): void {
    // An eye straight above its target would not say which way the picture stands.
    const steepest = this.isPlaced ? 89 : 90;
    this.azimuth = (((this.azimuth + right) % 360) + 360) % 360;
    this.elevation = Math.min(Math.max(this.elevation + up, -steepest), steepest);
    this.hasMoved = true;
  }

  flags(): Flags {
    if (!this.hasMoved) return {};
    if (this.isPlaced) return this.eyeAndTarget();
    return { azimuth: String(Math.round(this.azimuth)), elevation: String(Math.round(this.elevation)) };
  }

  private eyeAndTarget(): Flags {
    const { up, start } = this;
    const back = unit(start.back);
    const distance = Math.abs(dot(plus(start.eye, start.pivot, -1), back)) || 1;
    const target = plus(start.eye, back, -distance);
    const sides = [back, [0, 0, 1] as Vector, [0, 1, 0] as Vector].map((toward) => cross(up, toward));
    const right = unit(sides.find((side) => Math.hypot(...side) > 1e-6)!);
    const [around, above] = [this.azimuth * radians, this.elevation * radians];
    const level = plus(plus([0, 0, 0], cross(right, up), Math.cos(around)), right, Math.sin(around));
    const eye = plus(plus(target, level, distance * Math.cos(above)), up, distance * Math.sin(above));
    const digits = Math.min(Math.max(4 - Math.floor(Math.log10(distance)), 0), 20);
    const listed = (point: Vector) => point.map((value) => Number(value.toFixed(digits))).join();
    return { eye: listed(eye), target: listed(target), ...(up[1] === 1 ? {} : { up: up.join() }) };
  }
}
