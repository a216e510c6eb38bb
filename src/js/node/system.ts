import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import type { System } from "../host/system.js";
import { childServices } from "./children.js";
import { readWasm } from "./compiled_engine.js";
import { disk } from "./disk.js";

/** The package is optional, and so is looked for only when a file needs it. */
function cadFile(extension: string): string {
  try {
    return createRequire(__filename).resolve(`occt-import-js/dist/occt-import-js.${extension}`);
  } catch {
    throw new Error("STEP and IGES need OpenCASCADE; run npm install occt-import-js");
  }
}

export const system: System = {
  disk,
  cores: () => os.availableParallelism(),
  environment: () =>
    Object.entries(process.env)
      .filter(([name]) => name.startsWith("RASTILE_"))
      .map((entry) => entry.join("=")),
  readCodec: (name) => (name === "occt-import-js" ? fs.readFileSync(cadFile("wasm")) : readWasm(name)),
  findCadLibrary: () => createRequire(__filename)(cadFile("js")) as (options: object) => unknown,
  services: { ...childServices, isWindows: () => process.platform === "win32" },
};
