import { platform } from "#platform";
import { RastileError } from "./error.js";
import { copyOfBytes, toFlags } from "./flags.js";
import { Frame } from "./frame.js";
import { Model } from "./model.js";
import { without } from "./protocol.js";
import { Scene } from "./scene.js";
import { editingFlags, loadingFlags, type LoadSettings, type RenderSettings } from "./settings.js";

/** A path in Node, or an address in a browser; or the bytes of a file. */
export type Input = string | URL | Uint8Array | ArrayBuffer | Blob;

type Bytes = Uint8Array | ArrayBuffer | undefined;

export interface LoadOptions extends LoadSettings {
  /**
   * For a model that is given as bytes: the bytes of a file that it names, or nothing if there is none. The name has
   * forward slashes, and comes from the model as it is. Several spellings may be asked for.
   */
  readFile?: (name: string) => Bytes | Promise<Bytes>;
}

/** Those of loading cannot be given with a scene that is loaded already. */
export interface RenderOptions extends LoadOptions, RenderSettings {
  // The arrays that the frame should have beside its colour.
  floatColor?: boolean;
  depth?: boolean;
  normals?: boolean;
  objectIds?: boolean;
  triangleIds?: boolean;
  barycentrics?: boolean;
  /** Gets the share of the frame that is drawn, from 0 to 1. */
  onProgress?: (share: number) => void;
  /** Rejects the call with its reason at once. The work stops after the load or the strip of rows that is under way. */
  signal?: AbortSignal;
}

/** @internal Bytes as they are now. */
export async function bytesIn(input: Exclude<Input, string | URL>, what: string): Promise<Uint8Array> {
  return input instanceof Blob ? new Uint8Array(await input.arrayBuffer()) : copyOfBytes(input, what);
}

async function loadModel(input: Input, { readFile, ...keywords }: LoadOptions): Promise<Model> {
  if (input === "-") throw new RastileError("'-' is standard input only for the command; give its bytes");
  const isNamed = typeof input === "string" || input instanceof URL;
  const source = isNamed
    ? await platform.locate(input)
    : { bytes: await bytesIn(input, "a model that is no path or scene") };
  // Without a disk, a texture is one more file that the model names. A load reads no other.
  const { flags } = await toFlags(keywords, "path" in source ? [] : ["texture", "asset-root"]);
  if ("path" in source) return Model.load(source, flags);
  if (!("readFile" in source)) return Model.load(source, flags, readFile);
  return Model.load({ bytes: source.bytes }, flags, readFile ?? source.readFile, source.name);
}

/** Loads glTF, FBX, OBJ, STL, PLY, 3MF, STEP, IGES, a ZIP archive of one of those, or a scene file. */
export async function load(input: Input, options: LoadOptions = {}): Promise<Scene> {
  return new Scene(await loadModel(input, options));
}

async function loadAndDraw(input: Scene | Input, options: RenderOptions): Promise<Frame> {
  const { onProgress, signal, readFile, ...keywords } = options;
  const draw = (model: Model, leftOut: readonly string[]) =>
    model.using(async () => {
      const { flags, files } = await toFlags(keywords, [...loadingFlags]);
      return model.draw(without(flags, leftOut), files, { onProgress, signal });
    });
  if (input instanceof Scene) return new Frame(await draw(Scene.modelOf(input), []));

  const model = await loadModel(input, { ...keywords, readFile });
  try {
    const frame = new Frame(await draw(model, [...loadingFlags, ...editingFlags, "animation", "time"]));
    frame.warnings.unshift(...model.facts.warnings);
    frame.notes.unshift(...model.facts.notes);
    return frame;
  } finally {
    model.dispose();
  }
}

/** Draws a scene; or loads a model, draws it and frees it. The keywords are the flags of `rastile render`. */
export function render(input: Scene | Input, options: RenderOptions = {}): Promise<Frame> {
  return new Promise((resolve, reject) => {
    const { signal } = options;
    const abort = () => reject(signal?.reason as Error);
    signal?.throwIfAborted();
    signal?.addEventListener("abort", abort);
    void loadAndDraw(input, options)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener("abort", abort));
  });
}
