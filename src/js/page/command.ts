import type { Flags } from "../api/protocol.js";
import { element } from "./choices.js";

/** For a POSIX shell. */
function quoted(word: string): string {
  return /^[\w./-][\w./=,-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export const pictureName = "picture.png";

/** `model` is relative to the folder in which it is run. */
export function commandFor(model: string, flags: Flags): string {
  const switches = ["shadows", "trace", "ground", "edges", "frame-animation"];
  const wordsFor = (name: string, value: string) => {
    if (switches.includes(name)) return [value === "true" ? `--${name}` : `--${name}=false`];
    return /^-(?!\d)/.test(value) ? [`--${name}=${value}`] : [`--${name}`, value];
  };
  const words = Object.entries(flags).flatMap(([name, values]) =>
    (name === "hide" ? values.split("\n") : [values]).flatMap((value) => wordsFor(name, value)),
  );
  const input = model.startsWith("-") ? `./${model}` : model;
  return ["npx", "rastile", "render", input, ...words, "-o", pictureName].map(quoted).join(" ");
}

/** Each word is a block, so that no line ends between a flag and its dash. */
export function showCommand(command: string): void {
  const block = (textContent: string) => Object.assign(document.createElement("span"), { textContent });
  element("command").replaceChildren(...command.split(/( +)/).map((part, at) => (at % 2 ? part : block(part))));
  Object.assign(element("copy"), { disabled: command === "", textContent: "Copy command" });
}

/** A page that is not served securely has no clipboard, but can still copy what is selected. */
export async function copyCommand(): Promise<void> {
  getSelection()?.selectAllChildren(element("command"));
  const isCopied = await navigator.clipboard?.writeText(element("command").textContent).then(
    () => true,
    () => false,
  );
  element("copy").textContent = isCopied || document.execCommand("copy") ? "Copied" : "Selected; press Ctrl+C";
}
