// An engine, as its worker offers it to the caller's thread.
import { messageOf, RastileError } from "../api/error.js";
import type { ComparisonData, Files, Flags, FrameData, Loaded, Picture, SceneFacts } from "../api/protocol.js";
import type { GoldenResult, SceneStart, Strip } from "../api/protocol.js";
import { arrayNames, type Reply, type Request, type Service, type Source, without } from "../api/protocol.js";
import type { CApi } from "./c_api.js";

interface HeldScene {
  handle: number;
  files?: Files;
  /** The flags of its pose, as JSON. A new pose would have its shadows drawn again. */
  moment: string;
}

function picked(flags: Flags, names: string[]): Flags {
  return Object.fromEntries(Object.entries(flags).filter(([name]) => names.includes(name)));
}

class EngineService implements Service {
  private readonly scenes = new Map<number, HeldScene>();
  private renderer = { handle: 0, flags: "" };
  private readNamed: (name: string) => Uint8Array | null = () => null;
  private readonly readCallback: number;
  private lastRead = 0;
  private isAborted?: Int32Array;
  private readonly abortCallback: number;

  constructor(
    private readonly c: CApi,
    private readonly showFiles: (...files: (Files | undefined)[]) => void,
  ) {
    this.readCallback = c.module.addFunction((_user, name, size) => {
      c.call("free", this.lastRead);
      this.lastRead = 0;
      const bytes = this.readNamed(c.memory.text(name));
      if (bytes) c.memory.setWord(size, bytes.length);
      return (this.lastRead = bytes ? c.copyIn(bytes) : 0);
    }, "iiii");
    this.abortCallback = c.module.addFunction(() => (this.isAborted ? Atomics.load(this.isAborted, 0) : 0), "i");
  }

  load(id: number, source: Source, flags: Flags): Loaded {
    const files = "path" in source ? source.files : undefined;
    const unknown: string[] = [];
    let handle = 0;
    this.showFiles(files);
    try {
      handle =
        "path" in source
          ? this.c.require("rastile_load_file", source.path, flags)
          : this.loadBytes(source.bytes, source.named, flags, unknown);
    } catch (error) {
      if (!(error instanceof RastileError)) throw error;
      // If the fault lies in the flags, this throws with the right code.
      this.c.require("engine_check_flags", without(flags, ["float-color"]));
      if (unknown.length === 0) throw error;
    }
    if (unknown.length > 0) {
      this.c.call("rastile_scene_free", handle);
      return { unknown };
    }
    this.scenes.set(id, { handle, files, moment: "{}" });
    return { facts: this.factsOf(handle), engineBytes: this.c.memory.size };
  }

  free(id: number): number {
    this.c.call("rastile_scene_free", this.scenes.get(id)?.handle ?? 0);
    this.scenes.delete(id);
    return this.c.memory.size;
  }

  start(id: number): SceneStart {
    const { handle, files } = this.scenes.get(id)!;
    this.showFiles(files);
    return this.jsonOf<SceneStart>(this.c.require("engine_scene_start", handle));
  }

  render(id: number, flags: Flags, files?: Files, strip?: Strip): FrameData {
    const scene = this.scenes.get(id)!;
    const moment = picked(flags, ["animation", "time"]);
    const rest = without(flags, Object.keys(moment));
    if (JSON.stringify(moment) !== scene.moment) this.c.require("rastile_pose", scene.handle, moment);
    scene.moment = JSON.stringify(moment);
    this.showFiles(scene.files, files);
    const renderer = this.rendererFor(picked(flags, ["threads", "simd"]));
    this.isAborted = strip?.isAborted;
    const frame = strip
      ? this.c.require(
          "engine_render_strip",
          renderer,
          scene.handle,
          rest,
          strip.index,
          strip.count,
          this.abortCallback,
        )
      : this.c.require("rastile_render", renderer, scene.handle, rest);
    return this.c.using("frame", frame, () => this.dataOf(frame));
  }

  encode(picture: Picture, format: string, flags: Flags): Uint8Array<ArrayBuffer> {
    return this.withFrame(picture, (frame) =>
      this.c.sized(this.c.require("rastile_encode", frame, format, flags, this.c.size)),
    );
  }

  compare(expected: Picture | Uint8Array, actual: Picture | Uint8Array, flags: Flags, files?: Files): ComparisonData {
    const { c } = this;
    const array = "array" in expected ? expected.array : "color";
    this.showFiles(files);
    const handle = this.withFrame(expected, (first) =>
      this.withFrame(actual, (second) => c.require("rastile_compare", first, second, array, flags)),
    );
    return c.using("comparison", handle, () => {
      const measure = (name: string) => c.call("rastile_comparison_measure", handle, name);
      const diff = c.call("rastile_comparison_diff", handle);
      return {
        passed: c.call("rastile_comparison_passed", handle) !== 0,
        summary: c.memory.text(c.call("rastile_comparison_summary", handle)),
        differingPixels: measure("differing-pixels"),
        comparedPixels: measure("compared-pixels"),
        worstDifference: measure("worst-difference"),
        psnr: measure("psnr"),
        ssim: measure("ssim"),
        diff: diff === 0 ? undefined : this.dataOf(diff),
      };
    });
  }

  checkGolden(picture: Picture, stem: string, flags: Flags, updates: boolean): GoldenResult {
    return this.withFrame(picture, (frame) =>
      this.jsonOf<GoldenResult>(
        this.c.require("engine_check_golden", frame, picture.array, stem, flags, Number(updates)),
      ),
    );
  }

  writeReport(path: string, results: GoldenResult[]): void {
    this.c.require("engine_write_report", path, JSON.stringify(results));
  }

  private jsonOf<Value>(text: number): Value {
    return JSON.parse(this.c.memory.text(text)) as Value;
  }

  /**
   * The engine cannot await a file, so it notes those that are unknown, and is then run again. They pass for empty
   * ones, which keeps it from trying other spellings. Once a file has been missing, it asks for all spellings at once.
   */
  private loadBytes(
    bytes: Uint8Array,
    named: Map<string, Uint8Array | null> | undefined,
    flags: Flags,
    unknown: string[],
  ): number {
    const guess = named && ![...named.values()].includes(null) ? new Uint8Array() : null;
    this.readNamed = (name) => {
      if (!named || named.has(name)) return named?.get(name) ?? null;
      unknown.push(name);
      return guess;
    };
    try {
      return this.c.require("rastile_load_memory", bytes, bytes.length, this.readCallback, 0, flags);
    } finally {
      this.c.call("free", this.lastRead);
      [this.lastRead, this.readNamed] = [0, () => null];
    }
  }

  private rendererFor(flags: Flags): number {
    if (this.renderer.flags !== JSON.stringify(flags)) {
      const handle = this.c.require("rastile_renderer_new", flags);
      this.c.call("rastile_renderer_free", this.renderer.handle);
      this.renderer = { handle, flags: JSON.stringify(flags) };
    }
    return this.renderer.handle;
  }

  private withFrame<Result>(picture: Picture | Uint8Array, use: (frame: number) => Result): Result {
    const frame =
      "array" in picture
        ? this.c.require(
            "rastile_frame_new",
            picture.width,
            picture.height,
            picture.array,
            picture.bytes,
            picture.bytes.length,
          )
        : this.c.require("rastile_decode", picture, picture.length);
    return this.c.using("frame", frame, use);
  }

  private factsOf(scene: number): SceneFacts {
    const list = (name: string) => this.c.texts(this.c.require("rastile_scene_list", scene, name));
    const seconds = (index: number) => this.c.call("rastile_scene_animation_seconds", scene, index);
    return {
      warnings: list("warnings"),
      notes: list("notes"),
      animations: list("animations").map((name, index) => ({ name, seconds: seconds(index) })),
      variants: list("variants"),
      cameras: list("cameras"),
      scenes: list("scenes"),
      parts: list("parts"),
      materials: list("materials"),
    };
  }

  private dataOf(frame: number): FrameData {
    const { c } = this;
    const arrays: FrameData["arrays"] = {};
    for (const name of arrayNames) {
      const address = c.call("rastile_frame_array", frame, name, c.size);
      if (address !== 0) arrays[name] = c.sized(address);
    }
    const list = (name: string) => c.texts(c.require("rastile_frame_list", frame, name));
    const [width, height] = [c.call("rastile_frame_width", frame), c.call("rastile_frame_height", frame)];
    return { width, height, arrays, warnings: list("warnings"), notes: list("notes") };
  }
}

/** Returns what takes each request. */
export function serve(
  starting: Promise<CApi>,
  post: (reply: Reply, transfer: ArrayBuffer[]) => void,
  showFiles: (...files: (Files | undefined)[]) => void = () => {},
): (request: Request) => void {
  const service = starting.then((c) => new EngineService(c, showFiles));
  const answer = async ({ method, values }: Request) => {
    try {
      const engine = await service;
      const value = (engine[method] as (...values: unknown[]) => unknown).apply(engine, values);
      const arrays = method === "render" ? Object.values((value as FrameData).arrays) : [];
      post(
        { value },
        arrays.map((array) => array.buffer),
      );
    } catch (error) {
      post({ error: messageOf(error), code: error instanceof RastileError ? error.code : "ENGINE_STOPPED" }, []);
    }
  };
  return (request) => void answer(request);
}
