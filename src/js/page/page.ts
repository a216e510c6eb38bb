import { Frame } from "../api/frame.js";
import { Model } from "../api/model.js";
import type { Files, FrameData } from "../api/protocol.js";
import { choose, element, fitTime, flagsForDrawing, flagsForLoading, valueOf } from "./choices.js";
import { offer, offerContents, offerFiles, offerOwnLook } from "./choices.js";
import { commandFor, copyCommand, pictureName, showCommand } from "./command.js";
import { chosenFiles, droppedFiles, isCompanion, lights, modelsIn, namesIn, pictures } from "./dropped.js";
import { clearErrorAndHint, isMissed, listMessages, setStatus, showError, showHint } from "./messages.js";
import { Painter } from "./painter.js";
import { Player } from "./player.js";
import { steer } from "./steering.js";
import { View } from "./view.js";

const canvas = element<HTMLCanvasElement>("picture");
const progress = element<HTMLProgressElement>("progress");
const painter = new Painter({ show, progress: (share) => (progress.value = share), fail });
const player = new Player(redraw);

let files: Files = new Map();
let model: Model | undefined;
let latestLoad = new AbortController();
/** Absent until the chosen model has first been loaded. */
let view: View | undefined;
let finished: FrameData | undefined;

function setFinished(frame: FrameData | undefined): void {
  finished = frame;
  element<HTMLButtonElement>("save").disabled = !frame;
}

function fail(error: unknown): void {
  player.stop();
  setStatus("", false);
  showError(error);
}

function show(frame: FrameData, isFinal: boolean): void {
  const { width, height } = frame;
  Object.assign(canvas, { width, height, hidden: false });
  canvas.getContext("2d")!.putImageData(new ImageData(new Frame(frame).color, width, height), 0, 0);
  player.onShown();
  if (!isFinal || !model) return;
  setFinished(frame);
  setStatus(`${width} × ${height}`, false);
  listMessages([...model.facts.warnings, ...frame.warnings], [...model.facts.notes, ...frame.notes]);
}

/** Gives the canvas its place on the screen, and returns the picture's size. */
function layOut(): [number, number] {
  const { clientWidth, clientHeight } = element("stage");
  const density = Math.min(devicePixelRatio, 2);
  const fitted = [clientWidth, clientHeight].map((side) => Math.max(Math.round(side * density), 1));
  const [width, height] = (valueOf("size") ? valueOf("size").split("x").map(Number) : fitted) as [number, number];
  const scale = Math.min(clientWidth / width, clientHeight / height, 1);
  Object.assign(canvas.style, { width: `${width * scale}px`, height: `${height * scale}px` });
  return [width, height];
}

function redraw(): void {
  if (!model || !view) return;
  fitTime(model.facts.animations);
  const [[width, height], own, seen] = [layOut(), view.start.settings, view];
  const look = flagsForDrawing(own);
  const flags = (shrink: number) => ({ ...look, ...seen.flags(Math.ceil(width / shrink), Math.ceil(height / shrink)) });
  showCommand(commandFor(valueOf("model"), { ...flagsForLoading(), ...flags(1) }));
  setFinished(undefined);
  setStatus("Drawing…", true);
  painter.paint({ model, own, flags });
}

async function load(reason: "another" | "joined" | "changed"): Promise<void> {
  latestLoad.abort();
  const { signal } = (latestLoad = new AbortController());
  painter.paint(undefined);
  player.stop();
  model?.dispose();
  model = undefined;
  setFinished(undefined);
  if (reason === "another") {
    view = undefined;
    offerContents();
    fitTime([]);
    choose("texture", "");
    canvas.hidden = true;
  }
  showCommand("");
  listMessages([], []);
  setStatus(`Loading ${valueOf("model")}…`, true);
  try {
    const source = { path: valueOf("model").replace(/^-/, "./-"), files };
    const loaded = await Model.load({ source, flags: flagsForLoading(), signal });
    const start = await loaded.start();
    if (signal.aborted) return loaded.dispose();
    model = loaded;
    if (!view) offerOwnLook(start.settings);
    // A model that has just got its library has new names. Otherwise the choices that are made must stay.
    if (!view || (reason === "joined" && Object.keys(flagsForLoading()).length === 0 && !valueOf("animation")))
      offerContents(model.facts);
    view ??= new View(start);
    redraw();
  } catch (error) {
    if (!signal.aborted) fail(error);
  }
}

/** Files that are no model serve the open one, or wait for the first. */
function join(given: Files): void {
  const [light] = namesIn(given, lights);
  const spare = namesIn(given, pictures).find((name) => !isMissed(name));
  const isOfUse = [...given.keys()].some((path) => isCompanion(path) || isMissed(path));
  files = new Map([...files, ...given]);
  clearErrorAndHint();
  offerFiles(namesIn(files, lights), namesIn(files, pictures));
  if (light) choose("environment", `./${light}`);
  if (!valueOf("model")) return showHint("Now drop the model.");
  if (!isOfUse) showHint("That is no model, material, texture or .hdr file that this page reads.");
  if (spare && given.size === 1) showHint(`To use ${spare} as the model's texture, choose it under Texture.`);
  void load("joined");
}

function open(given: Files): void {
  const paths = [...given.keys()];
  const isFirst = !valueOf("model");
  // A lone file of any name is tried, since the engine knows models by their content.
  const isTried = paths.length === 1 && !isCompanion(paths[0]!) && (!model || !/\.(?!json$)\w+$/i.test(paths[0]!));
  const models = isTried ? [paths[0]!.slice(1)] : modelsIn(given);
  const isWanted = (name: string) => valueOf("model").endsWith(".json") && isMissed(name) && !files.has(`/${name}`);
  if (models.length === 0 || models.some(isWanted)) return join(given);

  files = isFirst ? new Map([...files, ...given]) : given;
  clearErrorAndHint();
  offer(
    "model",
    models.map((name) => [name, name]),
  );
  offerFiles(namesIn(files, lights), namesIn(files, pictures));
  choose("up-axis", "");
  element("welcome").hidden = true;
  element("choices").hidden = false;
  void load("another");
}

async function openSample(): Promise<void> {
  const name = "gyroscope.glb";
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name}: cannot fetch it: status ${response.status}`);
  open(chosenFiles([new File([await response.blob()], name)]));
}

async function save(): Promise<void> {
  const href = URL.createObjectURL(new Blob([await new Frame(finished!).encode("png")], { type: "image/png" }));
  Object.assign(document.createElement("a"), { href, download: pictureName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

for (const id of ["files", "folder"]) {
  const input = element<HTMLInputElement>(id);
  element(`open-${id}`).onclick = () => input.click();
  input.onchange = () => {
    if (input.files?.length) open(chosenFiles(input.files));
    input.value = "";
  };
}
document.ondragenter = document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("is-target");
};
document.ondragleave = () => document.body.classList.remove("is-target");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("is-target");
  if (event.dataTransfer) droppedFiles(event.dataTransfer).then(open, showError);
};

element("choices").onchange = ({ target }) => {
  const { id, type } = target as HTMLInputElement;
  clearErrorAndHint();
  if (id === "animation") player.stop();
  if (id === "model") void load("another");
  else if (["variant", "up-axis", "plate", "texture"].includes(id) || type === "checkbox") void load("changed");
  else if (id !== "time") redraw();
};
element("time").oninput = () => {
  player.stop();
  redraw();
};
element("sample").onclick = () => openSample().catch(showError);
element("save").onclick = () => save().catch(showError);
element("copy").onclick = () => void copyCommand();
element("reset").onclick = () => {
  view &&= new View(view.start);
  redraw();
};
steer(canvas, (change) => {
  if (!model || !view) return;
  clearErrorAndHint();
  change(view);
  redraw();
});
new ResizeObserver(redraw).observe(element("stage"));
element("not-started").hidden = true;
