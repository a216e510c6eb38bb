import { messageOf } from "../api/error.js";
import { Frame } from "../api/frame.js";
import { Model } from "../api/model.js";
import type { Files, FrameData } from "../api/protocol.js";
import {
  element,
  fitTime,
  flagsForDrawing,
  flagsForLoading,
  offer,
  offerLights,
  offerParts,
  valueOf,
} from "./choices.js";
import { commandFor, pictureName } from "./command.js";
import { chosenFiles, droppedFiles, modelsIn, namesIn } from "./dropped.js";
import { Painter } from "./painter.js";
import { steer } from "./steering.js";
import { View } from "./view.js";

const canvas = element<HTMLCanvasElement>("picture");
const progress = element<HTMLProgressElement>("progress");
const painter = new Painter({ show, progress: (share) => (progress.value = share), fail });

let files: Files = new Map();
let model: Model | undefined;
let loadsBegun = 0;
let hasOfferedParts = false;
let view = new View();
let finished: FrameData | undefined;

function setStatus(text: string, isBusy: boolean): void {
  element("status").textContent = text;
  element("error").textContent = "";
  element("stage").ariaBusy = String(isBusy);
  element<HTMLButtonElement>("save").disabled = !finished;
  progress.hidden = !isBusy;
  progress.removeAttribute("value");
}

function fail(error: unknown): void {
  setStatus("", false);
  element("error").textContent = messageOf(error);
}

function listMessages(warnings: string[], notes: string[]): void {
  const item = (className: string) => (textContent: string) =>
    Object.assign(document.createElement("li"), { className, textContent });
  const lacksFiles = warnings.some((text) => text.includes("was not found"));
  const advice = lacksFiles
    ? ["Open the model's whole folder, or the command may find files that this page lacks."]
    : [];
  element("messages").replaceChildren(...[...advice, ...warnings].map(item("warning")), ...notes.map(item("note")));
}

/** Each word is a block, so that no line ends between a flag and its dash. */
function showCommand(command: string): void {
  const block = (textContent: string) => Object.assign(document.createElement("span"), { textContent });
  element("command").replaceChildren(...command.split(/( +)/).map((part, at) => (at % 2 ? part : block(part))));
}

function show(frame: FrameData, isFinal: boolean): void {
  const { width, height } = frame;
  Object.assign(canvas, { width, height, hidden: false });
  canvas.getContext("2d")!.putImageData(new ImageData(new Frame(frame).color, width, height), 0, 0);
  if (!isFinal || !model) return;
  finished = frame;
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
  if (!model) return;
  fitTime(model.facts.animations);
  const [[width, height], look] = [layOut(), flagsForDrawing()];
  const flags = (shrink: number) => ({ ...look, ...view.flags(Math.ceil(width / shrink), Math.ceil(height / shrink)) });
  showCommand(commandFor(valueOf("model"), { ...flagsForLoading(), ...flags(1) }));
  finished = undefined;
  setStatus("Drawing…", true);
  painter.paint({ model, flags });
}

async function load(isAnother: boolean): Promise<void> {
  const number = ++loadsBegun;
  painter.paint(undefined);
  model?.dispose();
  model = finished = undefined;
  if (isAnother) {
    view = new View();
    offerParts({ variants: [], animations: [] });
    hasOfferedParts = false;
    fitTime([]);
    canvas.hidden = true;
  }
  element("command").textContent = "";
  listMessages([], []);
  setStatus(`Loading ${valueOf("model")}…`, true);
  try {
    const loaded = await Model.load({ path: valueOf("model").replace(/^-/, "./-"), files }, flagsForLoading());
    if (number !== loadsBegun) return loaded.dispose();
    model = loaded;
    if (!hasOfferedParts) offerParts(model.facts);
    hasOfferedParts = true;
    redraw();
  } catch (error) {
    if (number === loadsBegun) fail(error);
  }
}

function open(given: Files): void {
  const models = modelsIn(given);
  if (models.length === 0) return fail("No model or scene file is among these files.");
  files = given;
  offer(
    "model",
    models.map((name) => [name, name]),
  );
  offerLights(namesIn(files, /\.hdr$/i));
  element<HTMLSelectElement>("up-axis").value = "";
  element("welcome").hidden = true;
  element("choices").hidden = false;
  void load(true);
}

async function save(): Promise<void> {
  const href = URL.createObjectURL(new Blob([await new Frame(finished!).encode("png")], { type: "image/png" }));
  Object.assign(document.createElement("a"), { href, download: pictureName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A page that is not served securely has no clipboard, but its text can be selected. */
async function copyCommand(): Promise<void> {
  getSelection()?.selectAllChildren(element("command"));
  await navigator.clipboard?.writeText(element("command").textContent);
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
  if (event.dataTransfer) droppedFiles(event.dataTransfer).then(open, fail);
};

element("choices").onchange = ({ target }) => {
  const { id } = target as HTMLElement;
  if (["model", "variant", "up-axis"].includes(id)) void load(id === "model");
  else if (id !== "time") redraw();
};
element("time").oninput = redraw;
element("save").onclick = () => save().catch(fail);
element("copy").onclick = () => copyCommand().catch(fail);
element("reset").onclick = () => {
  view = new View();
  redraw();
};
steer(canvas, (change) => {
  change(view);
  redraw();
});
new ResizeObserver(redraw).observe(element("stage"));
element("not-started").hidden = true;
