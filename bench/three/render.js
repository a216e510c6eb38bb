// node render.js MODEL.glb SIDE OUT.png: a thumbnail by three.js, in a headless Chromium that is started for it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import path from "node:path";
import { buffer } from "node:stream/consumers";

const [model, side, output] = process.argv.slice(2);
const imports = { three: "/three/build/three.module.js", "three/addons/": "/three/examples/jsm/" };
const page = `<!doctype html><link rel="icon" href="data:,"><canvas width="${Number(side)}" height="${Number(side)}"></canvas>
<script type="importmap">${JSON.stringify({ imports })}</script><script type="module" src="/page.js"></script>`;

function contentOf(address) {
  if (address === "/") return ["text/html", page];
  if (address === "/model.glb") return ["model/gltf-binary", fs.readFileSync(model)];
  const folder = path.join(import.meta.dirname, address === "/page.js" ? "" : "node_modules");
  return ["text/javascript", fs.readFileSync(path.join(folder, path.normalize(address)))];
}

const server = http.createServer(async (request, response) => {
  if (request.method === "POST") {
    const body = await buffer(request);
    if (request.url === "/picture") fs.writeFileSync(output, body);
    return stop(request.url === "/picture" ? undefined : String(body));
  }
  const [type, body] = contentOf(request.url);
  response.writeHead(200, { "Content-Type": type }).end(body);
});
await once(server.listen(0, "127.0.0.1"), "listening");

const profile = fs.mkdtempSync(path.join(os.tmpdir(), "three-"));
const flags = `--headless --no-sandbox --use-angle=swiftshader --enable-unsafe-swiftshader --no-first-run
  --disable-background-networking --disable-component-update --disable-dev-shm-usage`.split(/\s+/);
const words = [...flags, `--user-data-dir=${profile}`, `http://127.0.0.1:${server.address().port}/`];
const browser = spawn("chromium", words, { stdio: "ignore", detached: true });
setTimeout(stop, 300_000, "Chromium drew nothing in five minutes");

function stop(error) {
  process.kill(-browser.pid, "SIGKILL");
  fs.rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  if (error) console.error(error);
  process.exit(error ? 1 : 0);
}
