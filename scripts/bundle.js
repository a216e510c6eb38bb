// scripts/bundle.js npm|page FOLDER: puts the engine, its codecs and the bundled TypeScript in FOLDER.
import fs from "node:fs";
import path from "node:path";
import { build } from "esbuild";

const [kind, folder] = process.argv.slice(2);

const binaries = {
  "engine.wasm": "build/webassembly/engine.wasm",
  "jpeg.wasm": "node_modules/@jsquash/jpeg/codec/dec/mozjpeg_dec.wasm",
  "webp.wasm": "node_modules/@jsquash/webp/codec/dec/webp_dec.wasm",
  "webp-encoder.wasm": "node_modules/@jsquash/webp/codec/enc/webp_enc_simd.wasm",
  "draco.wasm": "node_modules/draco3d/draco_decoder.wasm",
};

function bundle(entry, output, options) {
  const common = { bundle: true, target: "es2022", format: "esm", logLevel: "error" };
  return build({ ...common, entryPoints: [`src/js/${entry}`], outfile: path.join(folder, output), ...options });
}

// The libraries are given their WebAssembly, so they need not know where they lie. Emscripten's part calls `makeHost`.
const worker = { minify: true, inject: ["src/js/host/host.ts"], define: { "import.meta.url": '""' } };

// So that a user's bundler finds nothing of Node in the code for browsers.
const withoutNode = {
  name: "without-node",
  setup(builder) {
    builder.onResolve({ filter: /^(crypto|fs|os|path|perf_hooks|util|worker_threads)$/ }, ({ path }) => ({
      path,
      namespace: "empty",
    }));
    builder.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

fs.mkdirSync(folder, { recursive: true });
for (const [name, source] of Object.entries(binaries))
  fs.writeFileSync(path.join(folder, name), fs.readFileSync(source));
await bundle("browser/worker.ts", "worker.js", {
  ...worker,
  format: "iife",
  define: { ...worker.define, process: "undefined" },
  plugins: [withoutNode],
});
if (kind === "page") {
  await bundle("page/page.ts", "page.js", { minify: true });
  for (const name of ["occt-import-js.js", "occt-import-js.wasm", "license.occt-import-js.txt", "license.occt.txt"])
    fs.copyFileSync(`node_modules/occt-import-js/dist/${name}`, path.join(folder, name));
  fs.copyFileSync("assets/gyroscope.glb", path.join(folder, "gyroscope.glb"));
  for (const name of ["index.html", "page.css"]) fs.copyFileSync(`src/js/page/${name}`, path.join(folder, name));
} else {
  await bundle("api/index.ts", "browser.js", {});
  await bundle("api/index.ts", "node.js", { platform: "node" });
  // For a Node that cannot require an ES module.
  await bundle("api/index.ts", "node.cjs", {
    platform: "node",
    format: "cjs",
    define: { "import.meta.url": "ownAddress" },
    banner: { js: '"use strict";\nconst ownAddress = require("node:url").pathToFileURL(__filename);' },
  });
  await bundle("node/worker.ts", "rastile.cjs", {
    ...worker,
    platform: "node",
    format: "cjs",
    banner: { js: "#!/usr/bin/env node" },
  });
}
