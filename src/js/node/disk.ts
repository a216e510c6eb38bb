import fs from "node:fs";
import { toBytes, toText } from "../host/memory.js";
import { type Disk, type Path, systemError } from "../host/system.js";
import { lock } from "./locks.js";
import { fromWindows, toWindows } from "./windows_paths.js";

const isWindows = process.platform === "win32";
const named = (path: Path) => (isWindows ? toWindows(toText(path)) : Buffer.from(path));
const toPath = (name: Buffer): Path => (isWindows ? toBytes(fromWindows(name.toString())) : name);

export const disk: Disk = {
  currentFolder: () => toPath(Buffer.from(process.cwd())),
  status(file, followsLink) {
    if (typeof file === "number") return fs.fstatSync(file, { bigint: true });
    const status = (followsLink ? fs.statSync : fs.lstatSync)(named(file), { bigint: true, throwIfNoEntry: false });
    // Most guesses at a name are wrong, and an error's stack costs more than the call.
    return status ?? throwMissing();
  },
  list: (folder) =>
    fs.readdirSync(named(folder), { withFileTypes: true, encoding: "buffer" as BufferEncoding }).map((entry) => ({
      name: Buffer.from(entry.name),
      kind: entry.isFile() ? "file" : entry.isDirectory() ? "folder" : "other",
    })),
  readLink(link) {
    if (!fs.lstatSync(named(link)).isSymbolicLink()) throw notALink;
    return toPath(fs.readlinkSync(named(link), "buffer"));
  },
  open: (file, flags, mode) =>
    fs.openSync(
      named(file),
      flags.reduce((bits, name) => bits | (fs.constants[name] ?? 0), 0),
      mode,
    ),
  read(descriptor, to) {
    try {
      return fs.readSync(descriptor, to, 0, to.length, null);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EOF") return 0; // how Windows ends a pipe
      throw error;
    }
  },
  close: (descriptor) => fs.closeSync(descriptor),
  writing: {
    write: (descriptor, bytes) => fs.writeSync(descriptor, bytes),
    truncate: (descriptor, length) => fs.ftruncateSync(descriptor, length),
    setMode: (descriptor, mode) => fs.fchmodSync(descriptor, mode),
    rename: (from, to) => fs.renameSync(named(from), named(to)),
    remove: (file) => (fs.lstatSync(named(file)).isDirectory() ? fs.rmdirSync : fs.unlinkSync)(named(file)),
    makeFolder: (folder, mode) => fs.mkdirSync(named(folder), mode),
    isTerminal: (descriptor) =>
      fs.fstatSync(descriptor).isCharacterDevice() && process.getBuiltinModule("node:tty").isatty(descriptor),
    lock: (file, waits) => lock(named(file), waits),
  },
};

const [missing, notALink] = [systemError("ENOENT"), systemError("EINVAL")];

function throwMissing(): never {
  throw missing;
}
