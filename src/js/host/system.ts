// What the engine asks of the place where it runs: src/js/node and src/js/browser each answer.

/** With forward slashes. It need not be UTF-8. */
export type Path = Uint8Array;

export interface FileStatus {
  dev: bigint;
  ino: bigint;
  mode: bigint;
  size: bigint;
  mtimeNs: bigint;
}

export interface FolderEntry {
  name: Uint8Array;
  kind: "file" | "folder" | "other";
}

/** Each function throws an error whose `code` is POSIX's name for it. Every thread may use every descriptor. */
export interface Disk {
  currentFolder(): Path;
  status(file: Path | number, followsLink: boolean): FileStatus;
  list(folder: Path): FolderEntry[];
  readLink(link: Path): Path;
  /** `flags` are POSIX's names, such as "O_CREAT". */
  open(file: Path, flags: OpenFlag[], mode: number): number;
  read(descriptor: number, to: Uint8Array): number;
  close(descriptor: number): void;
  writing?: Writing;
}

export type OpenFlag = "O_WRONLY" | "O_CREAT" | "O_EXCL" | "O_TRUNC" | "O_APPEND" | "O_NONBLOCK" | "O_NOFOLLOW";

export interface Writing {
  write(descriptor: number, bytes: Uint8Array): number;
  truncate(descriptor: number, length: number): void;
  setMode(descriptor: number, mode: number): void;
  rename(from: Path, to: Path): void;
  remove(file: Path): void;
  makeFolder(folder: Path, mode: number): void;
  isTerminal(descriptor: number): boolean;
  /** Returns what releases the lock; or nothing, if it is held and `waits` is false. */
  lock(file: Path, waits: boolean): (() => void) | undefined;
}

export type CodecName = "jpeg" | "webp" | "webp-encoder" | "draco" | "occt-import-js";

export interface System {
  disk: Disk;
  /** That one engine's threads may use. */
  cores(): number;
  /** As "NAME=value". */
  environment(): string[];
  readCodec(name: CodecName): Uint8Array<ArrayBuffer>;
  /** The function that starts occt-import-js. Throws if that is not there, and says how to get it. */
  findCadLibrary(): (options: object) => unknown;
  /** Further services for `ask_host`. */
  services: object;
}

export function systemError(code: string): Error {
  return Object.assign(new Error(code), { code });
}

export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
