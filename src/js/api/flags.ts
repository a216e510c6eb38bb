import { platform } from "#platform";
import { RastileError } from "./error.js";
import type { Files, Flags } from "./protocol.js";
import { editingFlags, pathFlags } from "./settings.js";

function toDashed(keyword: string): string {
  return keyword.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** Values of the flag `--material`, from each name's keywords. */
function toRules(materials: object): string[] {
  return (Object.entries(materials) as [string, unknown][]).flatMap(([name, keys]) => {
    if (typeof keys !== "object" || keys === null)
      throw new RastileError(`material gives each name an object, as in { wood: { color: "#804020" } }`);
    const given = (Object.entries(keys) as [string, unknown][]).filter(([, value]) => value !== undefined);
    const pairs = given.map(([key, value]) => `${toDashed(key)}=${toText(key, value)}`);
    return pairs.length > 0 ? [`${name}:${pairs.join(",")}`] : [];
  });
}

function toText(name: string, value: unknown): string {
  if (name === "material" && typeof value === "object" && value && !Array.isArray(value)) value = toRules(value);
  if (editingFlags.includes(name) && Array.isArray(value)) return value.map((item) => toText(name, item)).join("\n");
  if (["string", "number", "boolean"].includes(typeof value)) return String(value);
  if (!Array.isArray(value) && !ArrayBuffer.isView(value))
    throw new RastileError(`${name} must be text, a number, true or false, or a list of numbers`);
  const items = Array.from(value as ArrayLike<unknown>);
  return items.map((item) => (name === "views" && Array.isArray(item) ? item.join(":") : toText(name, item))).join(",");
}

function namesAFile(flag: string, value: unknown): value is string | URL {
  const words = pathFlags[flag];
  return (
    !!words && (value instanceof URL || (typeof value === "string" && !words.includes(value) && !/^(#|$)/.test(value)))
  );
}

/** The command's flags for keywords, and the files that they name. Those of `unplaced` are left as they are. */
export async function toFlags(keywords: object, unplaced: string[] = []): Promise<{ flags: Flags; files: Files }> {
  const flags = new Map<string, string>();
  const files: Files = new Map();
  for (const [name, value] of Object.entries(keywords) as [string, unknown][]) {
    if (value === undefined || value === null) continue;
    const flag = toDashed(name);
    const isPlaced = namesAFile(flag, value) && !unplaced.includes(flag);
    flags.set(flag, isPlaced ? await platform.place(value, files) : toText(name, value));
  }
  return { flags: Object.fromEntries(flags), files };
}

const latestCopies = new WeakMap<object, WeakRef<Uint8Array>>();

function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  const words = a.length >> 2;
  const [first, second] = [new Int32Array(a.buffer, 0, words), new Int32Array(b.buffer, 0, words)];
  for (let i = 0; i < words; ++i) if (first[i] !== second[i]) return false;
  return a.subarray(4 * words).every((byte, i) => byte === b[4 * words + i]);
}

/** A copy, since a worker may be given it long after the call. Calls that wait with the same bytes share one. */
export function copyOfBytes(bytes: unknown, what: string): Uint8Array {
  // A test runner's sandbox has classes of its own.
  if (!ArrayBuffer.isView(bytes) && Object.prototype.toString.call(bytes) !== "[object ArrayBuffer]")
    throw new RastileError(`${what} must be bytes, not ${bytes === null ? "null" : typeof bytes}`);
  const copy = ArrayBuffer.isView(bytes)
    ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength).slice()
    : new Uint8Array(bytes as ArrayBuffer).slice();
  const earlier = latestCopies.get(bytes as object)?.deref();
  if (earlier && areEqual(earlier, copy)) return earlier;
  latestCopies.set(bytes as object, new WeakRef(copy));
  return copy;
}
