export { assertGolden, compare, writeReport } from "./comparing.js";
export type { CompareOptions, Comparison, GoldenOptions } from "./comparing.js";
export { load, render } from "./drawing.js";
export type { Input, LoadOptions, RenderOptions } from "./drawing.js";
export { RastileError } from "./error.js";
export type { ErrorCode } from "./error.js";
export type { EncodeOptions, Frame } from "./frame.js";
export type { Scene } from "./scene.js";
