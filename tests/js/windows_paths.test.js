import assert from "node:assert/strict";
import path from "node:path";
import { test } from "vitest";
import { fromWindows, messageForWindows, toWindows, wordFromWindows } from "../../src/js/node/windows_paths.ts";

test("a path comes back as Windows would resolve it", () => {
  const paths = [
    "C:\\a b\\c.glb",
    "C:/a/../b",
    "D:\\",
    "a\\b",
    "..\\a",
    "\\a",
    "\\\\host\\share\\a\\b",
    "//host/share/",
  ];
  for (const given of paths) {
    assert.equal(path.posix.isAbsolute(fromWindows(given)), path.win32.isAbsolute(given));
    assert.equal(
      path.win32.normalize(toWindows(path.posix.normalize(fromWindows(given)))),
      path.win32.normalize(given),
    );
  }
  assert.equal(toWindows(fromWindows("\\\\?\\c:\\a")), "C:\\a");
  assert.equal(toWindows(fromWindows("\\\\?\\UNC\\host\\share\\a")), "\\\\host\\share\\a");
  assert.equal(toWindows("/C:"), "C:\\");
});

test("a name in a model cannot hide a step or a drive from the engine", () => {
  for (const name of ["/C:/root/..\\..\\secret", "root/D:/secret", "D:secret", "a.png:stream", "/CD:/a"])
    assert.throws(() => toWindows(name), { code: "ENOENT" });
});

test("only paths are changed in a command line and a message", () => {
  const words = ["--out-dir=C:\\out", "-oC:\\a.png", "--views", "30:20,front", "#ffffff", "Red: matte"];
  assert.deepEqual(words.map(wordFromWindows), ["--out-dir=/C:/out", "-o/C:/a.png", ...words.slice(2)]);
  assert.equal(messageForWindows("/C:/a.obj:3: see '/host|share:/b'"), "C:/a.obj:3: see '//host/share/b'");
});
