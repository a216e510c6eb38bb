import { RastileError } from "../api/error.js";
import type { Platform } from "../api/platform.js";
import type { Reply } from "../api/protocol.js";
import type { Start } from "./worker.js";

let compiling: Promise<WebAssembly.Module> | undefined;
/** The latest last. Under the same name and time, the engine need not decode one again. */
const placed = new Map<string, { path: string; file: File }>();
let filesPlaced = 0;

const misplaced = `Its files must lie beside its code; in Vite, set optimizeDeps: { exclude: ["rastile"] }`;

const addressOf = (name: string | URL) => new URL(name, globalThis.document?.baseURI ?? location.href);

async function download(address: URL): Promise<Uint8Array<ArrayBuffer>> {
  try {
    const response = await fetch(address);
    if (!response.ok) throw new Error(`status ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    throw new RastileError(`${address.href}: cannot fetch it: ${(error as Error).message}`, { code: "BAD_INPUT" });
  }
}

/** A model may name only files of its own site. */
async function downloadNamed(name: string, model: URL): Promise<Uint8Array | undefined> {
  const path = name.split("/").map(encodeURIComponent).join("/");
  const address = URL.canParse(path, model) ? new URL(path, model) : undefined;
  const response = address?.origin === model.origin ? await fetch(address).catch(() => undefined) : undefined;
  // Many servers answer any unknown address with their front page.
  const isThere = response?.ok && !response.headers.get("content-type")?.startsWith("text/html");
  return isThere ? new Uint8Array(await response.arrayBuffer()) : undefined;
}

async function startMessage(): Promise<Start> {
  compiling ??= download(new URL("./engine.wasm", import.meta.url)).then((bytes) => WebAssembly.compile(bytes));
  const codecs = {
    jpeg: new URL("./jpeg.wasm", import.meta.url).href,
    webp: new URL("./webp.wasm", import.meta.url).href,
    "webp-encoder": new URL("./webp-encoder.wasm", import.meta.url).href,
    draco: new URL("./draco.wasm", import.meta.url).href,
  };
  // It is optional, so it is named in a way that no bundler follows.
  const cad = new URL("occt-import-js.wasm", codecs.draco).href;
  return { compiled: await compiling, codecs: { ...codecs, "occt-import-js": cad } };
}

export const platform: Platform = {
  start(receive) {
    const worker = new Worker(new URL("./worker.js", import.meta.url));
    const fail = (error: string) => receive({ error, code: "ENGINE_STOPPED" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => receive(data);
    worker.onerror = (event) => fail(event.message ?? `its worker could not be started. ${misplaced}`);
    const started = startMessage().then(
      (message) => worker.postMessage(message),
      (error: Error) => {
        compiling = undefined;
        fail(`${error.message}. ${misplaced}`);
      },
    );
    return {
      post: (request) => void started.then(() => worker.postMessage(request)),
      setBusy: () => {},
      stop: () => worker.terminate(),
    };
  },
  enginesFor(bytesEach) {
    const gigabytes = (navigator as { deviceMemory?: number }).deviceMemory ?? 4;
    return Math.max(Math.min(navigator.hardwareConcurrency, Math.floor((gigabytes * 2 ** 30) / 3 / bytesEach)), 1);
  },
  async locate(name) {
    const address = addressOf(name);
    return { bytes: await download(address), readFile: (named) => downloadNamed(named, address), name: String(name) };
  },
  read: (name) => download(addressOf(name)),
  async place(name, files) {
    const mostKept = 4;
    const address = addressOf(name);
    const { path, file } = placed.get(address.href) ?? {
      path: `/fetched/${++filesPlaced}/${address.pathname.split("/").at(-1) || "file"}`,
      file: new File([await download(address)], ""),
    };
    placed.delete(address.href);
    placed.set(address.href, { path, file });
    if (placed.size > mostKept) placed.delete(placed.keys().next().value!);
    files.set(path, file);
    return path;
  },
  worded: (message) => message,
};
