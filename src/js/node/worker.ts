// Every thread in Node starts here: the command's, an engine's for the API, a batch's child, and an engine's helper,
// which Emscripten's part of this bundle takes care of.
import { isMainThread, parentPort, workerData } from "node:worker_threads";
import { CApi } from "../host/c_api.js";
import { serve } from "../host/service.js";
import { beChild, type ChildData } from "./children.js";
import { compiledEngine } from "./compiled_engine.js";
import { wordFromWindows } from "./windows_paths.js";

async function runCommand(words: string[]): Promise<number> {
  const c = await CApi.start(compiledEngine());
  const line = ["rastile", ...(process.platform === "win32" ? words.map(wordFromWindows) : words)];
  const status = c.call("main", line.length, line);
  c.call("fflush", 0);
  return status;
}

if (isMainThread) {
  runCommand(process.argv.slice(2)).then(
    (status) => process.exit(status),
    (error: unknown) => {
      console.error(`rastile: error: the engine stopped: ${String(error)}`);
      process.exit(2);
    },
  );
} else if (workerData === "service") {
  const port = parentPort!;
  port.on(
    "message",
    serve(CApi.start(compiledEngine()), (reply, transfer) => port.postMessage(reply, transfer)),
  );
} else if (typeof workerData === "object") {
  const { compiled, child } = workerData as ChildData;
  beChild(CApi.start(compiled), child);
}
