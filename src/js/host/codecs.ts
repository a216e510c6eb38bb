// Services for src/js/engine/codecs.cpp.
import startJpeg from "@jsquash/jpeg/codec/dec/mozjpeg_dec.js";
import startWebp from "@jsquash/webp/codec/dec/webp_dec.js";
import startWebpEncoder from "@jsquash/webp/codec/enc/webp_enc_simd.js";
import { defaultOptions } from "@jsquash/webp/meta.js";
import { Decompress } from "fzstd";
import { CodecModule } from "./codec_module.js";

export { findCad, readCad } from "./cad.js";
export { decodeDraco } from "./draco.js";

interface Decoder {
  HEAPU8: Uint8Array;
  decode(bytes: Uint8Array, ...more: boolean[]): ImageData | null;
}

interface Encoder {
  HEAPU8: Uint8Array;
  encode(rgba: Uint8Array, width: number, height: number, options: object): Uint8Array | null;
}

const jpeg = new CodecModule<Decoder>("jpeg", startJpeg);
const webp = new CodecModule<Decoder>("webp", startWebp);
const webpEncoder = new CodecModule<Encoder>("webp-encoder", startWebpEncoder);

function pixelsIn(image: ImageData | null | undefined, width: number, height: number): Uint8ClampedArray | undefined {
  return image?.width === width && image.height === height ? image.data : undefined;
}

/** RGBA, or what is wrong. After a warning, the pixels would be a guess. */
export function decodeJpeg(bytes: Uint8Array, width: number, height: number): Uint8ClampedArray | string {
  const followsOrientation = false;
  const image = jpeg.use((library) => library.decode(bytes, followsOrientation));
  return jpeg.complaints[0] ?? pixelsIn(image, width, height) ?? "libjpeg cannot decode it";
}

export function decodeWebp(bytes: Uint8Array, width: number, height: number): Uint8ClampedArray | undefined {
  const image = webp.use((library) => library.decode(bytes));
  return pixelsIn(image, width, height);
}

/** With the settings of src/codecs/webp.cpp. */
export function encodeWebp(rgba: Uint8Array, width: number, height: number, quality: number): Uint8Array {
  const isLossless = quality === 100;
  const options = { ...defaultOptions, lossless: Number(isLossless), quality: isLossless ? 25 : quality, method: 2 };
  const bytes = webpEncoder.use((library) => library.encode(rgba, width, height, options));
  if (!bytes) throw new Error("libwebp could not encode the picture");
  return bytes;
}

/** Whether it filled `unpacked` exactly. */
export function unpackZstd(packed: Uint8Array, unpacked: Uint8Array): boolean {
  let filled = 0;
  try {
    new Decompress((piece) => {
      unpacked.set(piece, filled);
      filled += piece.length;
    }).push(packed.slice(), true);
  } catch {
    return false;
  }
  return filled === unpacked.length;
}
