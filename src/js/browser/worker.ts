import type { Request } from "../api/protocol.js";
import { CApi } from "../host/c_api.js";
import { serve } from "../host/service.js";
import { showFiles } from "./disk.js";
import { codecAddresses } from "./system.js";

/** The first message. */
export interface Start {
  compiled: WebAssembly.Module;
  codecs: typeof codecAddresses;
}

self.onmessage = ({ data: { compiled, codecs } }: MessageEvent<Start>) => {
  Object.assign(codecAddresses, codecs);
  const answer = serve(CApi.start(compiled), (reply, transfer) => self.postMessage(reply, { transfer }), showFiles);
  self.onmessage = ({ data }: MessageEvent<Request>) => answer(data);
};
