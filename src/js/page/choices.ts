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

/** What undoes a scene file's own look. */
const withoutLook: Flags = { trace: "false", shadows: "false", ground: "false", edges: "false", shader: "pbr" };

const usableName = /^[^\p{Cc}\ufffd]+$/u;

/** A list with one choice is hidden. */
export function offer(id: string, options: [label: string, value: string][]): void {
  element(id).replaceChildren(...options.map(([label, value]) => new Option(label, value)));
  element(id).parentElement!.hidden = options.length < 2;
}

/** A flag takes a name, or its number where the name would not pick it. */
function offerNames(id: string, none: string, names: string[]): void {
  const option = (name: string, index: number): [string, string] => {
    const isUsable = names.indexOf(name) === index && usableName.test(name);
    return [name || `No. ${index}`, isUsable ? name : String(index)];
  };
  offer(id, [[none, ""], ...names.map(option)]);
}

/** It keeps its choice, if that is still there. */
function offerAnew(id: string, options: [label: string, value: string][]): void {
  const before = valueOf(id);
  offer(id, options);
  if (options.some(([, value]) => value === before)) choose(id, before);
}

export function choose(id: string, value: string): void {
  element<HTMLSelectElement>(id).value = value;
}

export function offerFiles(lights: string[], pictures: string[]): void {
  const own = (name: string): [string, string] => [name, `./${name}`];
  const builtIn = ["Studio", "Tent", "White", "None"].map((name): [string, string] => [name, name.toLowerCase()]);
  offerAnew("environment", [["Default", ""], ...builtIn, ...lights.map(own)]);
  offerAnew("texture", [["Its own", ""], ...pictures.map(own)]);
}

function offerParts(names: string[]): void {
  const mostListed = 200;
  const listed = names.filter((name) => usableName.test(name)).slice(0, mostListed);
  const row = (name: string) => {
    const label = document.createElement("label");
    label.append(
      Object.assign(document.createElement("input"), { type: "checkbox", checked: true, value: name }),
      name,
    );
    return label;
  };
  element("parts").replaceChildren(...listed.map(row));
  element("parts").parentElement!.hidden = listed.length < 2;
  offerAnew("focus", [
    ["None", ""],
    ...(listed.length < 2 ? [] : listed).map((name): [string, string] => [name, name]),
  ]);
}

/** What a model has to choose from; nothing if there is none. */
export function offerContents(facts?: SceneFacts): void {
  const { variants = [], animations = [], parts = [], materials = [], notes = [] } = facts ?? {};
  offerNames("variant", "Default", variants);
  offerNames(
    "animation",
    "None",
    animations.map(({ name }) => name),
  );
  offerParts(parts.length > 1 ? parts : materials);
  const [, count = 0, first = 1] = /its (\d+) plates .* --plate (\d+)/.exec(notes.join("\n")) ?? [];
  const plates = Array.from({ length: Number(count) }, (_, index) => String(Number(first) + index));
  offer("plate", [["All", ""], ...plates.map((number): [string, string] => [number, number])]);
}

/** A scene file that has a look of its own starts with that. */
export function offerOwnLook(settings: Flags): void {
  const hasOwn = Object.keys(withoutLook).some((name) => name in settings);
  element<HTMLOptionElement>("own-look").hidden = element<HTMLOptionElement>("own-look").disabled = !hasOwn;
  if (hasOwn || valueOf("look") === "own") choose("look", hasOwn ? "own" : "plain");
}

export function fitTime(animations: SceneFacts["animations"]): void {
  const chosen = animations[element<HTMLSelectElement>("animation").selectedIndex - 1];
  element<HTMLInputElement>("time").max = String(chosen?.seconds ?? 0);
  element("playing").hidden = !chosen;
}

function chosen(...ids: string[]): Flags {
  return Object.fromEntries(ids.filter(valueOf).map((id) => [id, valueOf(id)]));
}

export function flagsForLoading(): Flags {
  const hidden = [...element("parts").querySelectorAll("input")].filter((box) => !box.checked).map((box) => box.value);
  return { ...chosen("up-axis", "variant", "plate", "texture"), ...(hidden.length > 0 && { hide: hidden.join("\n") }) };
}

/** `own` are a scene file's settings. */
export function flagsForDrawing(own: Flags): Flags {
  const look = looks[valueOf("look")];
  const undone = look ? Object.entries(withoutLook).filter(([name]) => name in own) : [];
  const moment = valueOf("animation") ? { ...chosen("animation", "time"), "frame-animation": "true" } : {};
  return { ...Object.fromEntries(undone), ...look, ...chosen("environment", "background", "focus"), ...moment };
}
