import { platform } from "#platform";
import { engineForPictures } from "./engine.js";
import { RastileError } from "./error.js";
import { toFlags } from "./flags.js";
import type { ArrayName, FrameData, Picture } from "./protocol.js";

export interface EncodeOptions {
  /** Of JPEG and WebP, from 1 to 100. WebP at 100 is lossless. */
  quality?: number;
  /** Of PNG. 16 needs a frame with `floatColor`. */
  bitDepth?: 8 | 16;
}

/** Each array has the top row first, and no gaps. All but `color` are there only if they were asked for. */
export class Frame {
  readonly width: number;
  readonly height: number;
  /** sRGB red, green, blue and straight alpha, as `ImageData` takes them. It is empty with `noColor`. */
  readonly color: Uint8ClampedArray<ArrayBuffer>;
  /** Linear RGBA, premultiplied by alpha. */
  readonly floatColor?: Float32Array;
  /** The distance along the view axis; 0 where nothing is drawn. */
  readonly depth?: Float32Array;
  /** Three for each pixel, in world space. */
  readonly normals?: Float32Array;
  /** -1 where nothing is drawn. */
  readonly objectIds?: Int32Array;
  readonly triangleIds?: Int32Array;
  /** Three for each pixel: the weights of its triangle's corners, in the order that the mesh gave them. */
  readonly barycentrics?: Float32Array;
  /** Faults that were worked around, and why nothing was drawn. */
  readonly warnings: string[];
  /** Advice. */
  readonly notes: string[];

  /** @internal */
  constructor({ width, height, arrays, warnings, notes }: FrameData) {
    const typed = <T>(name: ArrayName, Type: new (buffer: ArrayBuffer) => T) =>
      arrays[name] && new Type(arrays[name].buffer);
    this.width = width;
    this.height = height;
    this.color = new Uint8ClampedArray(arrays.color?.buffer ?? new ArrayBuffer(0));
    this.floatColor = typed("float-color", Float32Array);
    this.depth = typed("depth", Float32Array);
    this.normals = typed("normals", Float32Array);
    this.objectIds = typed("object-ids", Int32Array);
    this.triangleIds = typed("triangle-ids", Int32Array);
    this.barycentrics = typed("barycentrics", Float32Array);
    this.warnings = warnings.map((text) => platform.worded(text));
    this.notes = notes.map((text) => platform.worded(text));
  }

  /** The bytes of an image file. */
  async encode(
    format: "png" | "jpg" | "jpeg" | "webp" = "png",
    options: EncodeOptions = {},
  ): Promise<Uint8Array<ArrayBuffer>> {
    const picture = pictureOf(this, format === "png" && options.bitDepth === 16 ? "floatColor" : "color");
    const { flags } = await toFlags(options);
    return engineForPictures().call("encode", picture, String(format), flags);
  }
}

export type FrameArray = "color" | "floatColor" | "depth" | "normals" | "objectIds" | "triangleIds" | "barycentrics";

/** A frame, or any object with a size and arrays like a frame's. */
export type FrameLike = { width: number; height: number } & { [Name in FrameArray]?: ArrayBufferView };

/** @internal */
export function pictureOf(frame: FrameLike, name: FrameArray): Picture {
  const values = frame[name];
  if (!ArrayBuffer.isView(values) || values.byteLength === 0)
    throw new RastileError(`the frame has no ${name}; ask for it when rendering`);
  return {
    width: Number(frame.width),
    height: Number(frame.height),
    array: name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`) as ArrayName,
    bytes: new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
  };
}
