import os from "node:os";
import type { System } from "../host/system.js";
import { childServices } from "./children.js";
import { readWasm } from "./compiled_engine.js";
import { disk } from "./disk.js";

export const system: System = {
  disk,
  cores: () => os.availableParallelism(),
  environment: () =>
    Object.entries(process.env)
      .filter(([name]) => name.startsWith("RASTILE_"))
      .map((entry) => entry.join("=")),
  readCodec: readWasm,
  services: { ...childServices, isWindows: () => process.platform === "win32" },
};
