// The engine knows only paths with one root and forward slashes. There, C:\a is /C:/a, and \\host\share\a is
// /host|share:/a.
import { systemError } from "../host/system.js";

export function fromWindows(path: string): string {
  return path
    .replaceAll("\\", "/")
    .replace(/^\/\/[?.]\/UNC\//i, "//")
    .replace(/^\/\/[?.]\/(?=[a-z]:)/i, "")
    .replace(/^\/\/([^/]+)\/([^/]+)/, "/$1|$2:")
    .replace(/^([a-z]):(?=\/|$)/i, (_, drive: string) => `/${drive.toUpperCase()}:`);
}

export function toWindows(path: string): string {
  const [, root, rest = path] = /^\/([^/\\:]+):(?:\/|$)(.*)$/s.exec(path) ?? [];
  // The engine took these for parts of a name, so they could lead out of an asset root that it has checked.
  if (/[\\:]/.test(rest) || (root && !/^([a-z]|[^|]+\|[^|]+)$/i.test(root))) throw systemError("ENOENT");
  const start = !root ? "" : root.includes("|") ? `//${root.replace("|", "/")}/` : `${root}:/`;
  return (start + rest).replaceAll("/", "\\");
}

/** A word of a command line. Only what looks like a path is changed. */
export function wordFromWindows(word: string): string {
  const [, flag = "", value = word] = /^(--[a-z-]+=|-o)(.+)$/s.exec(word) ?? [];
  return flag + fromWindows(value);
}

/** With the paths in it as Windows can read them. */
export function messageForWindows(message: string): string {
  return message
    .replace(/(?<=^|[\s'"])\/([A-Z]:)(?=\/)/g, "$1")
    .replace(/(?<=^|[\s'"])\/([^\s/|]+)\|([^/|]+):(?=\/)/g, "//$1/$2");
}
