// The calls that Emscripten's C library makes, with its numbers and layouts. Paths are never relative to a descriptor.
import type { Memory } from "./memory.js";
import { type Disk, type FileStatus, type FolderEntry, type OpenFlag, type Path, type Writing } from "./system.js";
import { pause, systemError } from "./system.js";

// prettier-ignore
const errorNumbers: Record<string, number> = {
  EACCES: 2, EAGAIN: 6, EBADF: 8, EBUSY: 10, EDQUOT: 19, EEXIST: 20, EFBIG: 22, EINTR: 27, EINVAL: 28, EIO: 29,
  EISDIR: 31, ELOOP: 32, EMFILE: 33, ENAMETOOLONG: 37, ENFILE: 41, ENODEV: 43, ENOENT: 44, ENOMEM: 48, ENOSPC: 51,
  ENOSYS: 52, ENOTDIR: 54, ENOTEMPTY: 55, ENOTTY: 59, ENXIO: 60, EPERM: 63, EPIPE: 64, ERANGE: 68, EROFS: 69,
  ESPIPE: 70, EXDEV: 75,
};
// prettier-ignore
const openFlags: Record<OpenFlag, number> = {
  O_WRONLY: 1, O_CREAT: 0o100, O_EXCL: 0o200, O_TRUNC: 0o1000, O_APPEND: 0o2000, O_NONBLOCK: 0o4000, O_NOFOLLOW: 0o400000,
};
const opensFolder = 0o200000;
const entryKinds = { other: 0, folder: 4, file: 8 };

// Node cannot duplicate a descriptor, nor list a folder by one, so these bits mark stand-ins.
const copyBit = 1 << 30;
const folderBit = 1 << 29;

interface OpenFolder {
  path: Path;
  unlisted?: FolderEntry[];
}

type Call = (...values: never[]) => number | void;

/** Each call returns 0 if it returns nothing, and `sign` times the number of an error that it throws. */
function catching<Calls extends Record<string, Call>>(sign: number, calls: Calls): Record<string, Call> {
  const guard =
    (call: Call): Call =>
    (...values) => {
      try {
        return call(...values) ?? 0;
      } catch (error) {
        const { code } = error as { code?: unknown };
        if (typeof code !== "string") throw error;
        return sign * (errorNumbers[code] ?? errorNumbers.EIO!);
      }
    };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, guard(call)]));
}

export function makeSystemCalls(disk: Disk, memory: Memory): Record<string, Call> {
  const folders = new Map<number, OpenFolder>();
  const created = new Map<number, Path>(); // the only files that are ever locked
  const locks = new Map<number, () => void>();
  let foldersOpened = 0;

  const pathAt = (address: number) => memory.terminated(address);
  const own = (descriptor: number) => descriptor & ~copyBit;
  const statusOf = (descriptor: number) => disk.status(folders.get(descriptor)?.path ?? own(descriptor), true);
  const refuse = (code: string) => (): never => {
    throw systemError(code);
  };
  const writing = (): Writing => disk.writing ?? refuse("EROFS")();
  const unlock = (descriptor: number) => {
    locks.get(descriptor)?.();
    locks.delete(descriptor);
  };

  function putStatus(address: number, status: FileStatus): void {
    const second = 1_000_000_000n;
    memory.bytes(address, 96).fill(0);
    const fields = memory.fields(address);
    fields.setUint32(0, Number(BigInt.asUintN(32, status.dev)), true);
    fields.setUint32(4, Number(status.mode), true);
    fields.setBigInt64(24, status.size, true);
    fields.setBigInt64(56, status.mtimeNs / second, true);
    fields.setInt32(64, Number(status.mtimeNs % second), true);
    fields.setBigUint64(88, status.ino, true);
  }

  function putEntries(folder: OpenFolder, address: number, room: number): number {
    const recordBytes = 280;
    const entries = folder.unlisted?.splice(-Math.floor(room / recordBytes)) ?? [];
    memory.bytes(address, entries.length * recordBytes).fill(0);
    entries.forEach(({ name, kind }, index) => {
      const record = address + index * recordBytes;
      memory.fields(record).setUint16(16, recordBytes, true);
      memory.fields(record).setUint8(18, entryKinds[kind]);
      memory.bytes(record + 19, recordBytes - 20).set(name.subarray(0, recordBytes - 20));
    });
    return entries.length * recordBytes;
  }

  function openFolder(path: Path, flags: number): number {
    if (flags & openFlags.O_WRONLY) throw systemError("EISDIR"); // for a file with no name
    const descriptor = folderBit | (foldersOpened++ % folderBit);
    folders.set(descriptor, { path, unlisted: disk.list(path) });
    return descriptor;
  }

  /** Goes through a list of buffers until one is not used up. It waits for a pipe that is set not to block. */
  function transfer(list: number, count: number, total: number, move: (bytes: Uint8Array) => number): void {
    let done = 0;
    for (let entry = list; entry < list + 8 * count;) {
      const bytes = memory.bytes(memory.word(entry), Math.min(memory.word(entry + 4), 2 ** 30));
      try {
        const moved = bytes.length > 0 ? move(bytes) : 0;
        done += moved;
        entry += 8;
        if (moved < memory.word(entry - 4)) break;
      } catch (error) {
        if (done > 0) break;
        if ((error as { code?: string }).code !== "EAGAIN") throw error;
        pause(1);
      }
    }
    memory.setWord(total, done);
  }

  const ofLinux = catching(-1, {
    stat64: (path: number, to: number) => putStatus(to, disk.status(pathAt(path), true)),
    lstat64: (path: number, to: number) => putStatus(to, disk.status(pathAt(path), false)),
    fstat64: (descriptor: number, to: number) => putStatus(to, statusOf(descriptor)),
    newfstatat: (_: number, path: number, to: number, flags: number) =>
      putStatus(to, disk.status(pathAt(path), (flags & 0x100) === 0)),
    faccessat: (_: number, path: number) => void disk.status(pathAt(path), true),
    getcwd(to: number, room: number) {
      const path = disk.currentFolder();
      if (path.length >= room) throw systemError("ERANGE");
      memory.bytes(to, path.length + 1).set([...path, 0]);
      return path.length + 1;
    },
    readlinkat(_: number, path: number, to: number, room: number) {
      const target = disk.readLink(pathAt(path)).subarray(0, room);
      memory.bytes(to, room).set(target);
      return target.length;
    },
    openat(_: number, path: number, flags: number, more: number) {
      if (flags & opensFolder) return openFolder(pathAt(path), flags);
      const names = (Object.keys(openFlags) as OpenFlag[]).filter((name) => flags & openFlags[name]);
      const descriptor = disk.open(pathAt(path), names, flags & openFlags.O_CREAT ? memory.word(more) : 0);
      if (flags & openFlags.O_CREAT) created.set(descriptor, pathAt(path));
      return descriptor;
    },
    getdents64: (descriptor: number, to: number, room: number) =>
      putEntries(folders.get(descriptor) ?? refuse("EBADF")(), to, room),
    dup: (descriptor: number) => descriptor | copyBit,
    fcntl64(descriptor: number, command: number) {
      const duplicates = command === 0 || command === 1030;
      return duplicates ? (statusOf(descriptor), descriptor | copyBit) : 0;
    },
    fchmod: (descriptor: number, mode: number) => writing().setMode(own(descriptor), mode),
    ftruncate64: (descriptor: number, length: bigint) => writing().truncate(own(descriptor), Number(length)),
    renameat: (_: number, from: number, __: number, to: number) => writing().rename(pathAt(from), pathAt(to)),
    unlinkat: (_: number, path: number) => writing().remove(pathAt(path)),
    rmdir: (path: number) => writing().remove(pathAt(path)),
    mkdirat: (_: number, path: number, mode: number) => writing().makeFolder(pathAt(path), mode),
    host_flock(descriptor: number, operation: number) {
      const [wouldNotWait, unlocks] = [operation & 4, operation & 8];
      if (unlocks) return unlock(descriptor);
      if (locks.has(descriptor)) return;
      const path = folders.get(descriptor)?.path ?? created.get(descriptor) ?? refuse("EBADF")();
      locks.set(descriptor, writing().lock(path, !wouldNotWait) ?? refuse("EAGAIN")());
    },
    chmod: refuse("ENOSYS"),
    ioctl: refuse("ENOTTY"),
    linkat: refuse("ENOSYS"),
    poll: refuse("ENOSYS"),
  });

  const ofWasi = catching(1, {
    fd_read: (descriptor: number, list: number, count: number, total: number) =>
      transfer(list, count, total, (to) => disk.read(own(descriptor), to)),
    fd_write: (descriptor: number, list: number, count: number, total: number) =>
      transfer(list, count, total, (bytes) => writing().write(own(descriptor), bytes)),
    fd_close(descriptor: number) {
      unlock(descriptor);
      created.delete(descriptor);
      if (!folders.delete(descriptor) && !(descriptor & copyBit)) disk.close(descriptor);
    },
    fd_fdstat_get(descriptor: number, to: number) {
      const [characterDevice, regularFile] = [2, 4];
      memory.bytes(to, 24).fill(0)[0] = disk.writing?.isTerminal(own(descriptor)) ? characterDevice : regularFile;
    },
    fd_seek: refuse("ESPIPE"),
  });

  return { ...ofLinux, ...ofWasi };
}
