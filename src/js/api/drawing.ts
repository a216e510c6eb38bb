import { platform } from "#platform";
import { RastileError } from "./error.js";
import { copyOfBytes, toFlags } from "./flags.js";
import { Frame } from "./frame.js";
import { type Loading, Model } from "./model.js";
import { without } from "./protocol.js";
import { Scene } from "./scene.js";
import { editingFlags, loadingFlags, type LoadSettings, type RenderSettings } from "./settings.js";
import { untilAborted } from "./turns.js";

/** A path in Node, or an address in a browser; or the bytes of a file. */
export type Input = string | URL | Uint8Array | ArrayBuffer | Blob;

type Bytes = Uint8Array | ArrayBuffer | undefined;

export interface LoadOptions extends LoadSettings {
  /**
   * For a model that is given as bytes: the bytes of a file that it names, or nothing if there is none. The name has
   * forward slashes, and comes from the model as it is. Several spellings may be asked for.
   */
  readFile?: (name: string) => Bytes | Promise<Bytes>;
  /** Rejects the call with its reason at once, and frees the engine within a second. */
  signal?: AbortSignal;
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
}

/** @internal Bytes as they are now. */
export async function bytesIn(input: Exclude<Input, string | URL>, what: string): Promise<Uint8Array> {
  return input instanceof Blob ? new Uint8Array(await input.arrayBuffer()) : copyOfBytes(input, what);
}

async function loadingOf(input: Input, { readFile, signal, ...keywords }: LoadOptions): Promise<Loading> {
  if (input === "-") throw new RastileError("'-' is standard input only for the command; give its bytes");
  const isNamed = typeof input === "string" || input instanceof URL;
  const source = isNamed
    ? await platform.locate(input)
    : { bytes: await bytesIn(input, "a model that is no path or scene") };
  // Without a disk, a texture is one more file that the model names. A load reads no other.
  const { flags } = await toFlags(keywords, "path" in source ? [] : ["texture", "asset-root"]);
  if (!("readFile" in source)) return { source, flags, readFile, signal };
  return { source: { bytes: source.bytes }, flags, readFile: readFile ?? source.readFile, title: source.name, signal };
}

/** Loads glTF, FBX, OBJ, STL, PLY, 3MF, STEP, IGES, a ZIP archive of one of those, or a scene file. */
export async function load(input: Input, options: LoadOptions = {}): Promise<Scene> {
  return untilAborted(options.signal, async () => new Scene(await Model.load(await loadingOf(input, options))));
}

/** Draws a scene; or loads a model, draws it and frees it. The keywords are the flags of `rastile render`. */
export async function render(input: Scene | Input, options: RenderOptions = {}): Promise<Frame> {
  const { onProgress, signal, readFile, ...keywords } = options;
  const watching = { onProgress, signal };
  return untilAborted(signal, async () => {
    if (input instanceof Scene) {
      const model = Scene.modelOf(input);
      return model.using(async () => {
        const { flags, files } = await toFlags(keywords, loadingFlags);
        return new Frame(await model.draw(flags, files, watching));
      });
    }
    const loading = await loadingOf(input, { ...keywords, readFile, signal });
    const { flags, files } = await toFlags(keywords, loadingFlags);
    const drawing = without(flags, [...loadingFlags, ...editingFlags, "animation", "time"]);
    return new Frame(await Model.drawOnce(loading, drawing, files, watching));
  });
}
