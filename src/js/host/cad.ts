// Services for src/js/engine/cad.cpp, from the package occt-import-js.
import { system } from "#system";
import { CodecModule } from "./codec_module.js";

type Color = number[] | null | undefined;

interface ImportedMesh {
  name: string;
  color: Color;
  brep_faces: { first: number; last: number; color: Color }[];
  attributes: { position: { array: number[] }; normal?: { array: number[] } };
  index: { array: number[] };
}

interface ImportedNode {
  name: string;
  meshes: number[];
  children: ImportedNode[];
}

type Imported = { success: false } | { success: true; root: ImportedNode; meshes: ImportedMesh[] };

interface Importer {
  HEAPU8: Uint8Array;
  ReadStepFile(bytes: Uint8Array, options: object): Imported;
  ReadIgesFile(bytes: Uint8Array, options: object): Imported;
}

/** As `CadModel` in src/image/cad_codec.hpp. Each place of a part has triangles of its own. */
interface CadModel {
  shapes: { positions: Uint8Array; normals: Uint8Array; triangles: Uint8Array; faces: object[] }[];
  nodes: { name: string; parent?: number; shape?: number; color?: Color }[];
  faults: string[];
}

let importer: CodecModule<Importer> | undefined;

/** Throws if the package is not there. */
export function findCad(): void {
  importer ??= new CodecModule<Importer>("occt-import-js", system.findCadLibrary());
}

function toShape({ attributes, index, brep_faces }: ImportedMesh): CadModel["shapes"][number] {
  const bytesOf = (numbers: { buffer: ArrayBuffer }) => new Uint8Array(numbers.buffer);
  return {
    positions: bytesOf(Float64Array.from(attributes.position.array)),
    normals: bytesOf(Float32Array.from(attributes.normal?.array ?? [])),
    triangles: bytesOf(Uint32Array.from(index.array)),
    faces: brep_faces.map(({ last, color }) => ({ triangleEnd: last + 1, color })),
  };
}

export function readCad(bytes: Uint8Array, isIges: boolean): CadModel {
  // As src/codecs/cad has them. The ratio here is to the mean of the box's sides.
  const options = { linearDeflectionType: "bounding_box_ratio", linearDeflection: 0.0012, angularDeflection: 0.4 };
  const imported = importer!.use((library) => library[isIges ? "ReadIgesFile" : "ReadStepFile"](bytes, options));
  if (!imported) throw new Error("OpenCASCADE cannot read it");
  const faults = importer!.complaints.filter((text) => /Line \d+/.test(text));
  if (!imported.success) return { shapes: [], nodes: [], faults };
  const nodes: CadModel["nodes"] = [];
  const add = ({ name, meshes, children }: ImportedNode, parent?: number) => {
    const own = nodes.push({ name, parent }) - 1;
    for (const shape of meshes) {
      const mesh = imported.meshes[shape]!;
      nodes.push({ name: mesh.name, color: mesh.color, parent: own, shape });
    }
    for (const child of children) add(child, own);
  };
  add(imported.root);
  return { shapes: imported.meshes.map(toShape), nodes, faults };
}
