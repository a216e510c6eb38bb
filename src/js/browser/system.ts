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
  services: { isWindows: () => false },
};
