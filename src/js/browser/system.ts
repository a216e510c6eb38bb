import type { CodecName, System } from "../host/system.js";
import { disk } from "./disk.js";

/** The caller's thread knows them, since that is where a bundler can see them. */
export const codecAddresses = {} as Record<CodecName, string>;

export const system: System = {
  disk,
  cores: () => 1, // memory can be shared only under headers that most sites do not send
  environment: () => [],
  readCodec(name) {
    const request = new XMLHttpRequest();
    request.open("GET", codecAddresses[name], false);
    request.responseType = "arraybuffer";
    request.send();
    if (request.status !== 200) throw new Error(`${codecAddresses[name]}: cannot fetch it: status ${request.status}`);
    return new Uint8Array(request.response as ArrayBuffer);
  },
  findCadLibrary() {
    const scope = self as unknown as { importScripts(address: string): void; occtimportjs: () => unknown };
    try {
      scope.importScripts(codecAddresses["occt-import-js"].replace(/wasm$/, "js"));
      return scope.occtimportjs;
    } catch {
      throw new Error(
        "STEP and IGES need OpenCASCADE; serve occt-import-js.js and occt-import-js.wasm, from the package " +
          `occt-import-js, in ${new URL(".", codecAddresses["occt-import-js"]).href}`,
      );
    }
  },
  services: { isWindows: () => false },
};
