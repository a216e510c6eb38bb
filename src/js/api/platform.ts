// What the API asks of the place where it runs: src/js/node and src/js/browser each answer.
import type { Files, GoldenResult, Reply, Request } from "./protocol.js";

export interface Channel {
  post(request: Request): void;
  /** An idle worker must not keep its program from ending. */
  setBusy(isBusy: boolean): void;
  stop(): void;
}

export type ReadFile = (
  name: string,
) => Uint8Array | ArrayBuffer | undefined | Promise<Uint8Array | ArrayBuffer | undefined>;

export interface Platform {
  start(receive: (reply: Reply) => void): Channel;
  /** How many engines of this size should share a frame. */
  enginesFor(bytesEach: number): number;
  /** A model that the user has named. */
  locate(name: string | URL): Promise<{ path: string } | { bytes: Uint8Array; readFile: ReadFile; name: string }>;
  read(name: string | URL): Promise<Uint8Array>;
  /** The engine's path for a file that the user has named. It adds to `files` if the engine has no disk. */
  place(name: string | URL, files: Files): Promise<string>;
  /** A message of the engine's, for the user. */
  worded(message: string): string;
  /** Absent where there is no disk for golden files. */
  golden?: {
    updates(): boolean;
    /** Calls `write` with these results, and those of the test run's other files. */
    pool(report: string | URL, results: GoldenResult[], write: (all: GoldenResult[]) => Promise<void>): Promise<void>;
  };
}
