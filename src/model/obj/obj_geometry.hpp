#pragma once

#include "model/obj/obj_names.hpp"

namespace rastile::detail {

/// A whole OBJ file's geometry, checked and cut into triangles.
class ObjGeometry {
public:
    /// Uses up `chunks`, on all threads. Throws if a vertex index is out of range.
    ObjGeometry(std::deque<ObjChunk>& chunks, const ObjNames& names, const std::string& file,
                std::vector<Warning>& warnings);

    /// A view of it, with no materials yet.
    MeshData mesh_data() const;
    bool has_uvs() const { return !uvs_.empty(); }
    std::size_t line_of(std::size_t triangle) const { return text_lines_[triangle]; }

    /// For each of `ObjNames::materials`: whether it is used on vertices that have colours.
    std::vector<bool> material_has_colors;

private:
    struct ChunkStart;
    class ElementReader;

    void gather_vertices(std::deque<ObjChunk>& chunks, const std::vector<ChunkStart>& starts);
    void gather_colors(const std::deque<ObjChunk>& chunks, const std::vector<ChunkStart>& starts);
    void finish_colors(std::size_t material_count);

    Buffer<glm::dvec3> positions_;
    Buffer<glm::vec2> uvs_;
    Buffer<glm::vec3> normals_, colors_;
    Buffer<glm::uvec3> triangles_, uv_indices_, normal_indices_;
    Buffer<glm::uvec2> lines_;
    Buffer<std::uint32_t> points_, material_indices_, text_lines_;
    Buffer<std::int32_t> smoothing_groups_, object_ids_;
    Buffer<std::uint8_t> diagonals_;
};

}  // namespace rastile::detail
