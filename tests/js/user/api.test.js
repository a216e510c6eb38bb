// Runs in a user's project. RASTILE names the native command.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { assertGolden, compare, load, RastileError, render } from "rastile";

const square = Buffer.from("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n");
// The square then covers the middle 8x8 of 16x16 pixels, at a distance of 5.
const front = { size: 16, eye: [0, 0, 5], target: [0, 0, 0], ortho: 4 };
const readAsset = (name) => fs.promises.readFile(`assets/${name}`).catch(() => undefined);
const refuses = (call, words) =>
  assert.rejects(call, (error) => error instanceof RastileError && words.test(error.message));

/** Its picture is kept, for a later run on a host that cannot start it. */
function native(model, flags) {
  const kept = `native-${`${model} ${flags}`.replace(/\W+/g, "-")}.png`;
  if (process.platform !== "win32")
    execFileSync(process.env.RASTILE, ["render", model, "-o", kept, ...flags.split(" ")]);
  return fs.readFileSync(kept);
}

async function assertSame(expected, actual) {
  const { passed, summary } = await compare(expected, actual);
  assert.ok(passed, summary);
}

test("a frame has the arrays that were asked for", async () => {
  const frame = await render(square, { ...front, depth: true, objectIds: true, normals: false, background: "#102030" });
  assert.deepEqual([frame.width, frame.height, frame.normals, frame.warnings], [16, 16, undefined, []]);
  assert.deepEqual(frame.color.slice(0, 4), new Uint8ClampedArray([16, 32, 48, 255]));
  const inside = Array.from({ length: 256 }, (_, i) => [i % 16, i >> 4].every((at) => at >= 4 && at < 12));
  assert.deepEqual(
    frame.depth,
    Float32Array.from(inside, (is) => (is ? 5 : 0)),
  );
  assert.deepEqual(
    frame.objectIds,
    Int32Array.from(inside, (is) => (is ? 0 : -1)),
  );
});

test("a path, an address, bytes and a scene all give the native pixels", async () => {
  const expected = native("assets/vase.obj", "--size 96x64 --shadows --up-axis z");
  const [drawing, loading] = [{ size: [96, 64], shadows: true }, { upAxis: "z" }];
  const bytes = fs.readFileSync("assets/vase.obj");
  const asked = [];
  const readFile = (name) => (asked.push(name), readAsset(name));
  await assertSame(expected, await render("assets/vase.obj", { ...drawing, ...loading }));
  await assertSame(expected, await render(new URL("assets/vase.obj", import.meta.url), { ...drawing, ...loading }));
  await assertSame(expected, await render(new Blob([bytes]), { ...drawing, ...loading, readFile }));
  assert.deepEqual(asked, ["vase.mtl", "vase.png", "leaf.png"]);
  await assertSame(expected, await render(await load(bytes, { ...loading, readFile: readAsset }), drawing));
});

test("a missing file is a warning, and another spelling is found", async () => {
  const bytes = fs.readFileSync("assets/vase.obj");
  assert.match((await render(bytes, { size: 8 })).warnings[0], /vase\.mtl/);
  const readFile = (name) => (name === "vase.png" ? undefined : readAsset(name.replace(/^textures\//, "")));
  await assertSame(native("assets/vase.obj", "--size 64"), await render(bytes, { size: 64, readFile }));
  await assert.rejects(load(bytes, { readFile: () => Promise.reject(new Error("mine")) }), /mine/);
});

test("a moment holds for one frame only", async () => {
  const scene = await load("assets/gyroscope.glb");
  assert.deepEqual(scene.animations, [{ name: "spin", seconds: 4 }]);
  const frames = await Promise.all([0.7, undefined].map((time) => render(scene, { size: 48, time })));
  await assertSame(native("assets/gyroscope.glb", "--size 48 --time 0.7"), frames[0]);
  await assertSame(native("assets/gyroscope.glb", "--size 48"), frames[1]);
});

test("a time alone is in the animation that was loaded", async () => {
  const data = Buffer.from(Float32Array.of(1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1).buffer);
  const samplers = [{ input: 1, output: 2 }];
  const moving = (name, path) => ({ name, samplers, channels: [{ sampler: 0, target: { node: 0, path } }] });
  const floats = (type, count, byteOffset) => ({ bufferView: 0, componentType: 5126, type, count, byteOffset });
  const model = {
    asset: { version: "2.0" },
    buffers: [{ byteLength: data.length, uri: `data:application/octet-stream;base64,${data.toString("base64")}` }],
    bufferViews: [{ buffer: 0, byteLength: data.length }],
    accessors: [floats("VEC3", 3, 0), floats("SCALAR", 2, 36), floats("VEC3", 2, 0)],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    nodes: [{ mesh: 0 }],
    scenes: [{ nodes: [0] }],
    animations: [moving("slide", "translation"), moving("grow", "scale")],
  };
  const scene = await load(Buffer.from(JSON.stringify(model)), { animation: "grow" });
  const at = (moment) => render(scene, { ...front, time: 0.5, ...moment });
  assert.ok(!(await compare(await at({ animation: "slide" }), await at({}))).passed);
  await assertSame(await at({ animation: "grow" }), await at({}));
});

test("a frame that is drawn in strips is the same", async () => {
  const scene = await load("assets/still-life.scene.json");
  const lens = { intrinsics: [200, 200, 70, 100], distortion: [-0.2, 0.05, 0, 0] };
  for (const more of [
    { ao: true, background: "assets/wood.jpg" },
    { trace: true },
    { viewport: [-20, 70, 200, 60] },
    lens,
  ]) {
    const options = { size: [140, 200], depth: true, ...more };
    const shares = [];
    const [whole, strips] = [
      await render(scene, options),
      await render(scene, { ...options, onProgress: (share) => shares.push(share) }),
    ];
    assert.deepEqual(
      [strips.color, strips.depth, strips.warnings, strips.notes],
      [whole.color, whole.depth, [], whole.notes],
    );
    assert.ok(shares.length > 2 && shares.at(-1) === 1);
  }
  const away = { ...front, size: 200, target: [0, 0, 9] };
  assert.deepEqual(
    (await render(square, { ...away, onProgress() {} })).warnings,
    (await render(square, away)).warnings,
  );
});

test("it leaves the event loop free, and stops when asked", async () => {
  const stop = new AbortController();
  let turns = 0;
  const timer = setInterval(() => ++turns, 1).unref();
  const options = { size: 600, trace: true, signal: stop.signal, onProgress: () => stop.abort(new Error("enough")) };
  await assert.rejects(render("assets/gyroscope.glb", options), /enough/);
  clearInterval(timer);
  assert.ok(turns > 2);
});

test("a signal ends a load that waits", async () => {
  const stop = new AbortController();
  const readFile = () => new Promise(() => stop.abort(new Error("enough")));
  await assert.rejects(render(fs.readFileSync("assets/vase.obj"), { readFile, signal: stop.signal }), /enough/);
});

test("frames that are asked for together take turns whole", async () => {
  const order = [];
  const scene = await load(square);
  await Promise.all(["a", "b"].map((name) => render(scene, { size: 512, onProgress: () => order.push(name) })));
  assert.match(order.join(""), /^a{2,}b{2,}$/);
});

test("bad input rejects with the command's message, and later calls work", async () => {
  await refuses(render("absent.glb"), /^absent\.glb: cannot read it: No such file/);
  await refuses(render(Buffer.from("v 0 0 0\nf 1 2 3\n")), /^the model, line 2: /);
  await refuses(render(square, { sise: 3 }), /unknown setting 'sise'.*size/);
  await refuses(render(square, { size: {} }), /size must be/);
  await refuses(render(42), /must be bytes/);
  await refuses(render("a\0b"), /zero byte/);
  await refuses(render(square, { turntable: 3 }), /several frames/);
  await refuses(render(square, { size: 16384, floatColor: true }), /4 GB/);
  const scene = await load(square);
  await refuses(render(scene, { upAxis: "z" }), /when the scene is loaded/);
  const drawing = render(scene, front);
  scene.dispose();
  await refuses(render(scene), /disposed/);
  const frame = await drawing;
  await refuses(frame.encode("gif"), /not 'gif'/);
  await refuses(frame.encode(null), /not 'null'/);
  await refuses(compare({ width: 16, color: frame.color }, frame), /^the frame/);
  await refuses(compare("a.png", frame, { array: "depth" }), /file has no depth/);
  await refuses(render(new URL("https://example.invalid/a.glb")), /give its bytes/);
});

test("errors have codes", async () => {
  const codeOf = (call) => call.then(assert.fail, (error) => error.code);
  assert.equal(await codeOf(render("absent.glb")), "BAD_INPUT");
  assert.equal(await codeOf(compare(Buffer.from("no"), Buffer.from("no"))), "BAD_INPUT");
  assert.equal(await codeOf(render(square, { sise: 3 })), "BAD_ARGUMENT");
  assert.equal(await codeOf(load(square, { upAxis: "w" })), "BAD_ARGUMENT");
  assert.equal(await codeOf(render(square, { size: 16384, floatColor: true })), "OUT_OF_MEMORY");
  assert.equal(await codeOf(assertGolden(await render(square, front), "absent")), "GOLDEN_MISMATCH");
});

test("a loaded scene's frames can hide and change its parts", async () => {
  const scene = await load("assets/chair.obj");
  const [part, material] = [scene.parts[0], scene.materials[0]];
  const frame = await render(scene, { size: 48, hide: [part], material: { [material]: { color: "#00f" } } });
  await assertSame(native("assets/chair.obj", `--size 48 --hide ${part} --material ${material}:color=#00f`), frame);
});

test("frames are encoded and compared", async () => {
  const frame = await render("assets/vase.obj", { size: 64, depth: true, floatColor: true });
  await assertSame(frame, await frame.encode("png"));
  await assertSame(frame, await frame.encode("webp", { quality: 100 }));
  assert.ok((await compare(frame, await frame.encode("jpg"), { minPsnr: 30 })).passed);
  assert.equal((await frame.encode("png", { bitDepth: 16 }))[24], 16);

  const changed = {
    width: 64,
    height: 64,
    color: frame.color.with(0, frame.color[0] + 3),
    depth: frame.depth.with(1, 9),
  };
  const { passed, differingPixels, worstDifference, diff } = await compare(frame, changed);
  assert.deepEqual([passed, differingPixels, worstDifference, diff.width], [false, 1, 3, 64]);
  assert.ok((await compare(frame, changed, { tolerance: 3 })).passed);
  assert.equal((await compare(frame, changed, { array: "depth" })).worstDifference, 9);
});

test("a thousand renders do not grow its memory", async () => {
  const bytes = fs.readFileSync("assets/tray.obj");
  const residentAfter = async (count) => {
    for (let i = 0; i < count; ++i)
      await (await render(bytes, { size: 200, samples: 1, threads: 1, readFile: readAsset })).encode("png");
    return process.memoryUsage().rss;
  };
  const before = await residentAfter(200);
  // A scene that was never freed would keep its texture of about a megabyte, and a frame 160 kB.
  assert.ok((await residentAfter(1000)) < before + 100e6);
});
