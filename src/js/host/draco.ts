import startDraco from "draco3d/draco_decoder_nodejs.js";
import { CodecModule } from "./codec_module.js";

interface Mesh {
  num_faces(): number;
  num_points(): number;
  num_attributes(): number;
}

interface Attribute {
  unique_id(): number;
  data_type(): number;
  byte_stride(): number;
}

interface Decoder {
  DecodeArrayToMesh(bytes: Uint8Array, size: number, mesh: Mesh): { ok(): boolean; error_msg(): string };
  GetTrianglesUInt32Array(mesh: Mesh, size: number, to: number): boolean;
  GetAttribute(mesh: Mesh, index: number): Attribute;
  GetAttributeDataArrayForAllPoints(mesh: Mesh, attribute: Attribute, type: number, size: number, to: number): boolean;
}

interface Draco {
  HEAPU8: Uint8Array;
  Decoder: new () => Decoder;
  Mesh: new () => Mesh;
  destroy(object: object): void;
  _malloc(size: number): number;
  _free(address: number): void;
}

/** As `DracoMesh` in src/image/codecs.hpp. */
interface DracoMesh {
  indices: Uint8Array;
  attributes: { id: number; elementBytes: number; bytes: Uint8Array; isDamaged: boolean }[];
}

const draco = new CodecModule<Draco>("draco", startDraco);

function unpack(library: Draco, decoder: Decoder, mesh: Mesh): DracoMesh {
  const take = (size: number, fill: (size: number, to: number) => boolean) => {
    const address = library._malloc(size);
    if (address === 0 && size > 0) throw new RangeError("out of memory");
    const isDamaged = !fill(size, address);
    const bytes = library.HEAPU8.slice(address, address + size);
    library._free(address);
    return { bytes, isDamaged };
  };
  const attributes = Array.from({ length: mesh.num_attributes() }, (_, index) => {
    const attribute = decoder.GetAttribute(mesh, index);
    const values = take(attribute.byte_stride() * mesh.num_points(), (size, to) =>
      decoder.GetAttributeDataArrayForAllPoints(mesh, attribute, attribute.data_type(), size, to),
    );
    return { id: attribute.unique_id(), elementBytes: attribute.byte_stride(), ...values };
  });
  const indices = take(12 * mesh.num_faces(), (size, to) => decoder.GetTrianglesUInt32Array(mesh, size, to));
  return { indices: indices.bytes, attributes };
}

export function decodeDraco(bytes: Uint8Array): DracoMesh {
  const result = draco.use((library) => {
    const [decoder, mesh] = [new library.Decoder(), new library.Mesh()];
    const status = decoder.DecodeArrayToMesh(bytes, bytes.length, mesh);
    const unpacked = status.ok() ? unpack(library, decoder, mesh) : status.error_msg();
    library.destroy(mesh);
    library.destroy(decoder);
    return unpacked;
  });
  if (typeof result !== "object") throw new Error(`the compressed data is damaged: ${result ?? "its decoder stopped"}`);
  return result;
}
