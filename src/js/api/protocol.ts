// What passes between the caller's thread and an engine's worker.
import type { Comparison } from "./comparing.js";
import type { ErrorCode } from "./error.js";

/** As rastile.h takes them. */
export type Flags = Record<string, string>;

export function without(flags: Flags, names: readonly string[]): Flags {
  return Object.fromEntries(Object.entries(flags).filter(([name]) => !names.includes(name)));
}

/** A browser's stand-in for a disk: files by their absolute paths. */
export type Files = Map<string, Blob>;

/** A file on the disk; or bytes, with the files that they name as far as those are known. Null is a missing one. */
export type Source = { path: string; files?: Files } | { bytes: Uint8Array; named?: Map<string, Uint8Array | null> };

export interface SceneFacts {
  warnings: string[];
  notes: string[];
  animations: { name: string; seconds: number }[];
  variants: string[];
  cameras: string[];
  scenes: string[];
  parts: string[];
  materials: string[];
}

type Vector = [number, number, number];

/** A scene file's own settings, and the camera that they give. */
export interface SceneStart {
  settings: Flags;
  eye: Vector;
  /** The camera looks the other way. */
  back: Vector;
  pivot: Vector;
  up: Vector;
}

/** A load is over once it has asked for no file that was unknown. */
export type Loaded = { facts: SceneFacts; engineBytes: number } | { unknown: string[] };

export const arrayNames = [
  "color",
  "float-color",
  "depth",
  "normals",
  "object-ids",
  "triangle-ids",
  "barycentrics",
] as const;
export type ArrayName = (typeof arrayNames)[number];

export interface FrameData {
  width: number;
  height: number;
  arrays: Partial<Record<ArrayName, Uint8Array<ArrayBuffer>>>;
  warnings: string[];
  notes: string[];
}

/** One array of a frame. */
export interface Picture {
  width: number;
  height: number;
  array: ArrayName;
  bytes: Uint8Array;
}

export type ComparisonData = Omit<Comparison, "diff"> & { diff?: FrameData };

/** The rest is for the engine's report. */
export interface GoldenResult {
  ok: boolean;
  message: string;
}

export interface Strip {
  index: number;
  count: number;
  /** In shared memory. The caller sets it to 1. */
  isAborted?: Int32Array;
}

export interface Service {
  load(id: number, source: Source, flags: Flags): Loaded;
  /** The bytes that stopping the engine would give back. */
  free(id: number): number;
  start(id: number): SceneStart;
  render(id: number, flags: Flags, files?: Files, strip?: Strip): FrameData;
  encode(picture: Picture, format: string, flags: Flags): Uint8Array<ArrayBuffer>;
  /** Bytes are those of an image file. */
  compare(expected: Picture | Uint8Array, actual: Picture | Uint8Array, flags: Flags, files?: Files): ComparisonData;
  checkGolden(picture: Picture, stem: string, flags: Flags, updates: boolean): GoldenResult;
  writeReport(path: string, results: GoldenResult[]): void;
}

export interface Request {
  method: keyof Service;
  values: unknown[];
}

/** They come in the order of their requests. After "ENGINE_STOPPED", there are no more. */
export type Reply = { value: unknown } | { error: string; code: ErrorCode };
