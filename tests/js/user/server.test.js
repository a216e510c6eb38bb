// Many callers at once, and callers who give up. ball.stl has half a million triangles.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { compare, load, render } from "rastile";

/** It would take many minutes, so a test that waits for it runs out of time. */
const endless = { size: 4000, trace: true, ground: true, refine: 4 };
const limit = { timeout: 60_000 };
const gaveUp = { name: "TimeoutError" };

test("many calls at once need the memory of a few, and are answered as they are done", async () => {
  const bytes = fs.readFileSync("ball.stl");
  await render(bytes, { size: 64 });
  const before = process.memoryUsage().rss;
  const events = [];
  let most = 0;
  await Promise.all(
    Array.from({ length: 24 }, async (_, number) => {
      await render(number % 2 ? bytes : "ball.stl", {
        size: 64,
        onProgress: (share) => share === 1 && events.push("drawn"),
      });
      events.push("answered");
      most = Math.max(most, process.memoryUsage().rss);
    }),
  );
  assert.equal(events.join(), Array(24).fill("drawn,answered").join());
  assert.ok(most < before + 500e6, `${before} grew to ${most}`);
});

test("bytes are taken as they are at the call", async () => {
  const bytes = Buffer.from("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  const first = render(bytes, { size: 8 });
  await assert.rejects(render(bytes.fill("9", bytes.length - 2, bytes.length - 1)), /line 4/);
  assert.equal((await first).width, 8);
});

test("readFile may itself render", limit, async () => {
  const readFile = async (name) => (await render("assets/cube.obj", { size: 8 }), fs.readFileSync(`assets/${name}`));
  assert.deepEqual((await render(fs.readFileSync("assets/vase.obj"), { size: 8, readFile })).warnings, []);
});

test("an abort frees the engine, and other callers lose nothing", limit, async () => {
  const fromBytes = await load(fs.readFileSync("assets/gyroscope.glb"));
  const expected = await render(fromBytes, { size: 32 });
  for (const input of ["ball.stl", fromBytes]) {
    const given = assert.rejects(render(input, { ...endless, signal: AbortSignal.timeout(700) }), gaveUp);
    assert.ok((await compare(expected, await render(fromBytes, { size: 32 }))).passed);
    await given;
  }
  fromBytes.dispose();
});

test("an abort ends a long load, and a scene outlives its file", limit, async () => {
  fs.copyFileSync("assets/gyroscope.glb", "upload.glb");
  const kept = await load("upload.glb");
  fs.rmSync("upload.glb");
  const objects = Array.from({ length: 400 }, (_, index) => ({ model: `${index}.stl` }));
  fs.mkdirSync("slow", { recursive: true });
  for (const { model } of objects) if (!fs.existsSync(`slow/${model}`)) fs.linkSync("ball.stl", `slow/${model}`);
  fs.writeFileSync("slow/all.scene.json", JSON.stringify({ objects }));

  await assert.rejects(render(kept, { ...endless, signal: AbortSignal.timeout(300) }), gaveUp);
  assert.equal((await render(kept, { size: 8 })).width, 8);
  for (const holdsAScene of [true, false]) {
    await assert.rejects(load("slow/all.scene.json", { signal: AbortSignal.timeout(200) }), gaveUp);
    assert.equal((await render("assets/cube.obj", { size: 8 })).width, 8);
    if (holdsAScene) kept.dispose();
  }
});

test("a picture is encoded while another caller's model loads", limit, async () => {
  const frame = await render("assets/cube.obj", { size: 8 });
  const stop = new AbortController();
  const loading = load("slow/all.scene.json", { signal: stop.signal }).catch((error) => error.name);
  await new Promise((resolve) => setTimeout(resolve, 100));
  await frame.encode("png");
  stop.abort();
  assert.equal(await loading, "AbortError");
});
