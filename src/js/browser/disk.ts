// Files that a page was given, as a disk that cannot be written. Each is read only when the engine opens it.
import type { Files } from "../api/protocol.js";
import { toBytes, toText } from "../host/memory.js";
import { type Disk, type FileStatus, type Path, systemError } from "../host/system.js";

declare class FileReaderSync {
  readAsArrayBuffer(blob: Blob): ArrayBuffer;
}

type Folder = Map<string, Entry>;

interface Entry {
  number: number;
  content: Blob | Folder;
}

const opened = new Map<number, { entry: Entry; position: number; bytes?: Uint8Array }>();
let entriesMade = 0;
let descriptorsGiven = 2;
let root = makeEntry(new Map());

function makeEntry(content: Blob | Folder): Entry {
  return { number: ++entriesMade, content };
}

export function showFiles(...sets: (Files | undefined)[]): void {
  root = makeEntry(new Map());
  for (const [path, blob] of sets.flatMap((files) => [...(files ?? [])])) {
    const steps = path.split("/").filter(Boolean);
    let { content } = root;
    steps.forEach((step, depth) => {
      if (!(content instanceof Map)) return;
      if (!content.has(step)) content.set(step, makeEntry(depth + 1 === steps.length ? blob : new Map()));
      content = content.get(step)!.content;
    });
  }
}

function find(path: Path): Entry {
  const trail = [root];
  for (const step of toText(path).split("/")) {
    const { content } = trail.at(-1)!;
    if (!(content instanceof Map)) throw systemError("ENOTDIR");
    if (step === "..") trail.length = Math.max(trail.length - 1, 1);
    if (["", ".", ".."].includes(step)) continue;
    if (!content.has(step)) throw systemError("ENOENT");
    trail.push(content.get(step)!);
  }
  return trail.at(-1)!;
}

/** The engine keeps what it has made of a file or a folder for as long as its time stays the same. */
function statusOf({ number, content }: Entry): FileStatus {
  const [ino, mtimeNs] = [BigInt(number), BigInt(content instanceof File ? content.lastModified : number)];
  const isFolder = content instanceof Map;
  return { dev: 1n, ino, mode: isFolder ? 0o40555n : 0o100444n, size: BigInt(content.size), mtimeNs };
}

function openFile(descriptor: number) {
  const file = opened.get(descriptor);
  if (!file) throw systemError("EBADF");
  return file;
}

export const disk: Disk = {
  currentFolder: () => toBytes("/"),
  status: (file) => statusOf(typeof file === "number" ? openFile(file).entry : find(file)),
  list(folder) {
    const { content } = find(folder);
    if (!(content instanceof Map)) throw systemError("ENOTDIR");
    return [...content].map(([name, entry]) => ({
      name: toBytes(name),
      kind: entry.content instanceof Map ? "folder" : "file",
    }));
  },
  readLink(link) {
    find(link);
    throw systemError("EINVAL");
  },
  open(file, flags) {
    if (flags.includes("O_WRONLY")) throw systemError("EROFS");
    opened.set(++descriptorsGiven, { entry: find(file), position: 0 });
    return descriptorsGiven;
  },
  read(descriptor, to) {
    const file = openFile(descriptor);
    if (file.entry.content instanceof Map) throw systemError("EISDIR");
    try {
      file.bytes ??= new Uint8Array(new FileReaderSync().readAsArrayBuffer(file.entry.content));
    } catch {
      throw systemError("EIO"); // it has changed since it was dropped
    }
    const part = file.bytes.subarray(file.position, file.position + to.length);
    to.set(part);
    file.position += part.length;
    return part.length;
  },
  close: (descriptor) => void opened.delete(descriptor),
};
