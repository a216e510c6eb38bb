// A user's program that uses every public name of the npm package in release 1.2. Never edit it.
// It runs in a folder that holds that release's assets, with the package installed.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { pathToFileURL } from "node:url";
import { assertGolden, compare, load, RastileError, render, writeReport } from "rastile";

const bytesOf = (text) => new TextEncoder().encode(text);
const square = bytesOf("mtllib a.mtl\nusemtl red\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\n");
const middle = 8 * 16 + 8;

const shares = [];
const frame = await render(square, {
  readFile: async (name) => (name === "a.mtl" ? bytesOf("newmtl red\nKd 1 0 0\n") : undefined),
  onProgress: (share) => shares.push(share),
  signal: new AbortController().signal,
  ...{ size: [16, 16], eye: [0, 0, 5], ortho: 4, shader: "unlit" },
  ...{ floatColor: true, depth: true, normals: true, objectIds: true, triangleIds: true },
});
assert.deepEqual([frame.width, frame.height, frame.warnings, shares.at(-1)], [16, 16, [], 1]);
assert.deepEqual([...frame.color.subarray(4 * middle, 4 * middle + 4)], [255, 0, 0, 255]);
assert.deepEqual([frame.floatColor[4 * middle + 3], frame.objectIds[middle], frame.triangleIds[0]], [1, 0, -1]);
assert(Math.abs(frame.depth[middle] - 5) < 1e-5 && frame.normals[3 * middle + 2] > 0.999 && Array.isArray(frame.notes));
assert.equal((await render("assets/cube.obj", { size: 4, noColor: true, depth: true })).color.length, 0);

const scene = await load(pathToFileURL("assets/gyroscope.glb"), { strict: true, threads: 1, fileLights: false });
for (const list of ["warnings", "notes", "variants", "cameras", "scenes"]) assert(Array.isArray(scene[list]));
const [{ name, seconds }] = scene.animations;
const posed = await render(scene, { size: 16, animation: name, time: seconds / 3, views: "left", trace: true });
scene.dispose();
await assert.rejects(render(scene), RastileError);
await assert.rejects(render(new Blob([square]), { signal: AbortSignal.abort() }), { name: "AbortError" });

for (const format of ["jpg", "jpeg", "webp"]) assert((await frame.encode(format, { quality: 80 })).length > 0);
assert((await frame.encode("png", { bitDepth: 16 })).length > 0);
const same = await compare({ width: 16, height: 16, data: frame.color }, await frame.encode());
assert.deepEqual([same.passed, same.differingPixels, same.comparedPixels], [true, 0, 256]);
assert.deepEqual([same.worstDifference, same.psnr, same.ssim], [0, Infinity, 1]);
const other = await compare(frame, posed, { tolerance: 2, maxPixels: "1%", ignore: [0, 0, 1, 1] });
assert(!other.passed && other.summary && other.diff.width === 16);
assert((await compare(frame, frame, { array: "depth" })).passed);

process.env.RASTILE_UPDATE_GOLDEN = "1";
await assertGolden(frame, "square", { pin: ["depth", "normals", "objectIds", "triangleIds"] });
delete process.env.RASTILE_UPDATE_GOLDEN;
await assertGolden(frame, "square", { pin: ["objectIds"], tolerance: 0 });
await assert.rejects(assertGolden(posed, "square"), RastileError);
await writeReport("square.html");
assert(fs.existsSync("square.html") && fs.existsSync("square.object-ids.golden.npy"));

execFileSync("node_modules/.bin/rastile", "render assets/cube.obj --size 8 -o by-npx.png".split(" "));
assert((await compare("by-npx.png", await render("assets/cube.obj", { size: 8 }))).passed);
