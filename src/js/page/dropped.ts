// The files that the user gives, by their paths below the folder that holds them.
import type { Files } from "../api/protocol.js";

async function addEntry(entry: FileSystemEntry, files: Files): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    files.set(entry.fullPath, file);
    return;
  }
  // A reader gives a long folder in parts, and then an empty one.
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const part = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (part.length === 0) return;
    await Promise.all(part.map((child) => addEntry(child, files)));
  }
}

export function chosenFiles(list: Iterable<File>): Files {
  return new Map([...list].map((file) => [`/${file.webkitRelativePath || file.name}`, file]));
}

/** It must be called during the drop's event. */
export async function droppedFiles(transfer: DataTransfer): Promise<Files> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  const files = chosenFiles(entries.length > 0 ? [] : transfer.files);
  await Promise.all(entries.map((entry) => addEntry(entry, files)));
  return files;
}

/** Relative paths, in order. Hidden files are left out. */
export function namesIn(files: Files, pattern: RegExp): string[] {
  const paths = [...files.keys()].filter((path) => pattern.test(path) && !path.includes("/."));
  return paths.map((path) => path.slice(1)).sort();
}

export const pictures = /\.(png|jpe?g|webp|tga|bmp|gif|ktx2)$/i;
export const lights = /\.hdr$/i;

/** Whether it can only be a model's companion. */
export function isCompanion(path: string): boolean {
  return [pictures, lights, /\.(mtl|bin)$/i].some((pattern) => pattern.test(path));
}

/** The likeliest first. Failing any, those of other formats count, so that the engine can say how to convert them. */
export function modelsIn(files: Files): string[] {
  const read = namesIn(files, /\.(glb|gltf|vrm|b3dm|fbx|obj|stl|ply|3mf|step|stp|iges|igs|zip|scene\.json)(\.gz)?$/i);
  const depth = (path: string) => path.split("/").length;
  return read.length > 0 ? read.sort((a, b) => depth(a) - depth(b)) : namesIn(files, /\.(dae|usd[acz]?|blend|3ds)$/i);
}
