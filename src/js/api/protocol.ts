// What passes between the caller's thread and an engine's worker.
import type { Comparison } from "./comparing.js";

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

export interface Service {
  load(id: number, source: Source, flags: Flags): Loaded;
  /** The bytes that stopping the engine would give back; 0 if it has golden results to keep. */
  free(id: number): number;
  render(id: number, flags: Flags, files?: Files, strip?: { index: number; count: number }): FrameData;
  encode(picture: Picture, format: string, flags: Flags): Uint8Array<ArrayBuffer>;
  /** Bytes are those of an image file. */
  compare(expected: Picture | Uint8Array, actual: Picture | Uint8Array, flags: Flags, files?: Files): ComparisonData;
  /** Says what differed, or nothing. */
  checkGolden(picture: Picture, stem: string, flags: Flags, updates: boolean): string;
  writeReport(path: string): void;
}

export interface Request {
  method: keyof Service;
  values: unknown[];
}

/** They come in the order of their requests. After a fatal error, the engine cannot go on. */
export type Reply = { value: unknown } | { error: string; isFatal: boolean };
