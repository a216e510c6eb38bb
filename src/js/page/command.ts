import type { Flags } from "../api/protocol.js";

/** For a POSIX shell. */
function quoted(word: string): string {
  return /^[\w./-][\w./=-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export const pictureName = "picture.png";

/** `model` is relative to the folder in which it is run. */
export function commandFor(model: string, flags: Flags): string {
  const switches = ["shadows", "trace", "ground", "edges"];
  const words = Object.entries(flags).flatMap(([name, value]) =>
    switches.includes(name) ? [`--${name}`] : /^-(?!\d)/.test(value) ? [`--${name}=${value}`] : [`--${name}`, value],
  );
  const input = model.startsWith("-") ? `./${model}` : model;
  return ["npx", "rastile", "render", input, ...words, "-o", pictureName].map(quoted).join(" ");
}
