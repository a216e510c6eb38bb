import { accessSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { RastileError } from "../api/error.js";
import type { Platform } from "../api/platform.js";
import { poolResults } from "./report.js";
import { fromWindows, messageForWindows } from "./windows_paths.js";

const isWindows = process.platform === "win32";

function enginePath(name: string | URL): string {
  if (name instanceof URL && name.protocol !== "file:")
    throw new RastileError(`${name.href}: in Node, fetch it yourself, and give its bytes`);
  const path = typeof name === "string" ? name : fileURLToPath(name);
  return isWindows ? fromWindows(path) : path;
}

function workerFile(): URL {
  try {
    const file = new URL("./rastile.cjs", import.meta.url);
    accessSync(file);
    return file;
  } catch {
    throw new RastileError("the package's files are not beside its code; tell your bundler that rastile is external", {
      code: "ENGINE_STOPPED",
    });
  }
}

export const platform: Platform = {
  start(receive) {
    // The caller's own options, such as a loader, are not for this file.
    const worker = new Worker(workerFile(), { workerData: "service", execArgv: [] });
    const code = "ENGINE_STOPPED";
    worker.on("message", receive).on("error", (error) => receive({ error: error.message, code }));
    worker.on("exit", (status) => receive({ error: `its thread ended with status ${status}`, code }));
    return {
      post: (request) => worker.postMessage(request),
      setBusy: (isBusy) => (isBusy ? worker.ref() : worker.unref()),
      stop: () => void worker.terminate(),
    };
  },
  enginesFor: () => 1, // whose threads share its memory
  locate: (name) => Promise.resolve({ path: enginePath(name) }),
  read: (name) =>
    readFile(name).catch((error: Error) => {
      throw new RastileError(`${String(name)}: cannot read it: ${error.message}`, { code: "BAD_INPUT" });
    }),
  place: (name) => Promise.resolve(enginePath(name)),
  worded: (message) => (isWindows ? messageForWindows(message) : message),
  golden: {
    updates: () => !["", "0"].includes(process.env.RASTILE_UPDATE_GOLDEN ?? ""),
    pool: (report, ...rest) => poolResults(typeof report === "string" ? report : fileURLToPath(report), ...rest),
  },
};
