// write_draco.js OUT.gltf: a coloured tetrahedron, from Draco's own encoder.
import fs from "node:fs";
import draco3d from "draco3d";

const draco = await draco3d.createEncoderModule();
const [builder, mesh, packed] = [new draco.MeshBuilder(), new draco.Mesh(), new draco.DracoInt8Array()];
const corners = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1];
builder.AddFacesToMesh(mesh, 4, new Uint32Array([0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3]));
const POSITION = builder.AddFloatAttribute(mesh, draco.POSITION, 4, 3, new Float32Array(corners));
const COLOR_0 = builder.AddUInt8Attribute(mesh, draco.COLOR, 4, 3, new Uint8Array(corners.map((one) => 200 * one)));
const encoder = new draco.Encoder();
encoder.SetAttributeQuantization(draco.POSITION, 11);
const byteLength = encoder.EncodeMeshToDracoBuffer(mesh, packed);
const bytes = Buffer.from(Array.from({ length: byteLength }, (_, index) => packed.GetValue(index)));

const extensions = { KHR_draco_mesh_compression: { bufferView: 0, attributes: { POSITION, COLOR_0 } } };
const model = {
  asset: { version: "2.0" },
  extensionsRequired: Object.keys(extensions),
  scenes: [{ nodes: [0] }],
  nodes: [{ mesh: 0 }],
  meshes: [{ primitives: [{ attributes: { POSITION: 0, COLOR_0: 1 }, indices: 2, extensions }] }],
  accessors: [
    { componentType: 5126, count: 4, type: "VEC3" },
    { componentType: 5121, count: 4, type: "VEC3", normalized: true },
    { componentType: 5125, count: 12, type: "SCALAR" },
  ],
  bufferViews: [{ buffer: 0, byteLength }],
  buffers: [{ byteLength, uri: `data:application/octet-stream;base64,${bytes.toString("base64")}` }],
};
fs.writeFileSync(process.argv[2], JSON.stringify(model));
