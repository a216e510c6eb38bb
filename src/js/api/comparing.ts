import { platform } from "#platform";
import { bytesIn, type Input } from "./drawing.js";
import { engineForPictures } from "./engine.js";
import { RastileError, titled } from "./error.js";
import { toFlags } from "./flags.js";
import { Frame, type FrameArray, type FrameLike, pictureOf } from "./frame.js";
import type { Platform } from "./platform.js";
import type { GoldenResult, Picture } from "./protocol.js";
import type { CompareSettings } from "./settings.js";

/** If the sizes differ, nothing is measured. */
export interface Comparison {
  passed: boolean;
  /** One line that says what differed. */
  summary: string;
  differingPixels: number;
  comparedPixels: number;
  worstDifference: number;
  /** In dB; infinite for equal images. */
  psnr: number;
  ssim: number;
  /** The differing pixels in red, on the expected picture faded. */
  diff?: Frame;
}

export interface CompareOptions extends CompareSettings {
  /** Which of the frames' arrays to compare ("color"). */
  array?: FrameArray;
}

export interface GoldenOptions extends CompareSettings {
  /** Data to check as well, against `stem` + ".depth.golden.npy" and so on. */
  pin?: readonly ("depth" | "normals" | "objectIds" | "triangleIds" | "barycentrics")[];
}

/** The second is an `ImageData`, which Node's types lack. */
type Comparable = FrameLike | { width: number; height: number; data: ArrayBufferView } | Input;

async function toComparable(image: Comparable, array: FrameArray): Promise<Picture | Uint8Array> {
  if (typeof image !== "object" || image === null || !("width" in image)) {
    if (array !== "color") throw new RastileError(`an image file has no ${array}; compare two frames`);
    const isNamed = typeof image === "string" || image instanceof URL;
    return isNamed ? platform.read(image) : bytesIn(image, "an image that is no path or frame");
  }
  return pictureOf("data" in image ? { width: image.width, height: image.height, color: image.data } : image, array);
}

/** Compares two frames, `ImageData`s or image files. It is exact by default. The keywords are `rastile compare`'s flags. */
export async function compare(
  expected: Comparable,
  actual: Comparable,
  { array = "color", ...keywords }: CompareOptions = {},
): Promise<Comparison> {
  const [first, second] = await Promise.all([toComparable(expected, array), toComparable(actual, array)]);
  const { flags, files } = await toFlags(keywords);
  const { diff, ...measures } = await engineForPictures()
    .call("compare", first, second, flags, files)
    .catch((error: RastileError) => {
      throw new RastileError(titled(error.message, "the image"), error);
    });
  return { ...measures, diff: diff && new Frame(diff) };
}

const goldenResults: GoldenResult[] = [];

function goldenFiles(): NonNullable<Platform["golden"]> {
  if (!platform.golden) throw new RastileError("golden files need Node; in a browser, use compare");
  return platform.golden;
}

/**
 * Rejects unless the frame matches `stem` + ".golden.png", within 2 levels by default. A failure leaves ".actual.png"
 * and ".diff.png" beside that. With RASTILE_UPDATE_GOLDEN=1 in the environment, it writes the golden files instead.
 */
export async function assertGolden(
  frame: FrameLike,
  stem: string | URL,
  { pin = [], ...keywords }: GoldenOptions = {},
): Promise<void> {
  const updates = goldenFiles().updates();
  const base = (await platform.place(stem, new Map())).replace(/\.golden\.png$/, "");
  const { maxPixels, mask, ignore } = keywords;
  const arrays: FrameArray[] = frame.color?.byteLength || pin.length === 0 ? ["color", ...pin] : [...pin];
  const failures = [];
  for (const array of arrays) {
    const picture = pictureOf(frame, array);
    const { flags } = await toFlags(array === "color" ? keywords : { maxPixels, mask, ignore });
    const name = array === "color" ? base : `${base}.${picture.array}`;
    const result = await engineForPictures().call("checkGolden", picture, name, flags, updates);
    goldenResults.push(result);
    if (!result.ok) failures.push(platform.worded(result.message));
  }
  const advice = "To approve it, run again with RASTILE_UPDATE_GOLDEN=1.";
  if (failures.length > 0) throw new RastileError([...failures, advice].join("\n"), { code: "GOLDEN_MISMATCH" });
}

/**
 * Writes the page of `rastile test --report`, for every `assertGolden` so far: those of this test file, and those of
 * the same run's other files that have written the same report.
 */
export async function writeReport(path: string | URL): Promise<void> {
  const [files, report] = [goldenFiles(), await platform.place(path, new Map())];
  await files.pool(path, goldenResults, (all) => engineForPictures().call("writeReport", report, all));
}
