// The form, and the flags that it stands for.
import type { Flags, SceneFacts } from "../api/protocol.js";

export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export const valueOf = (id: string): string => element<HTMLSelectElement>(id).value;

const looks: Record<string, Flags> = {
  plain: {},
  shadows: { shadows: "true", ground: "true" },
  traced: { trace: "true", ground: "true" },
  unlit: { shader: "unlit" },
  edges: { edges: "true" },
  wireframe: { shader: "wireframe" },
  normals: { shader: "normals" },
};

/** A list with one choice is hidden. */
export function offer(id: string, options: [label: string, value: string][]): void {
  element(id).replaceChildren(...options.map(([label, value]) => new Option(label, value)));
  element(id).parentElement!.hidden = options.length < 2;
}

/** A flag takes a name, or its number where the name would not pick it. */
function offerNames(id: string, none: string, names: string[]): void {
  const option = (name: string, index: number): [string, string] => {
    const isUsable = names.indexOf(name) === index && /^[^\p{Cc}\ufffd]+$/u.test(name);
    return [name || `No. ${index}`, isUsable ? name : String(index)];
  };
  offer(id, [[none, ""], ...names.map(option)]);
}

export function offerLights(files: string[]): void {
  const own = files.map((name): [string, string] => [name, `./${name}`]);
  offer("environment", [["Default", ""], ["Studio", "studio"], ["White", "white"], ...own]);
}

export function offerParts({ variants, animations }: Pick<SceneFacts, "variants" | "animations">): void {
  offerNames("variant", "Default", variants);
  offerNames(
    "animation",
    "None",
    animations.map(({ name }) => name),
  );
}

export function fitTime(animations: SceneFacts["animations"]): void {
  const chosen = animations[element<HTMLSelectElement>("animation").selectedIndex - 1];
  element<HTMLInputElement>("time").max = String(chosen?.seconds ?? 0);
  element("time").parentElement!.hidden = !chosen;
}

function chosen(...ids: string[]): Flags {
  return Object.fromEntries(ids.filter(valueOf).map((id) => [id, valueOf(id)]));
}

export function flagsForLoading(): Flags {
  return chosen("up-axis", "variant");
}

export function flagsForDrawing(): Flags {
  const moment = valueOf("animation") ? chosen("animation", "time") : {};
  return { ...looks[valueOf("look")], ...chosen("environment", "background"), ...moment };
}
