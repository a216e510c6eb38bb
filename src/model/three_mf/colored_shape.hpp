#pragma once

#include <set>

#include "model/three_mf/build.hpp"
#include "model/three_mf/layers.hpp"
#include "model/three_mf/pictures.hpp"

namespace rastile::detail::three_mf {

/// A shape with its properties, filaments and paint turned into materials, vertex colours and UVs.
class ColoredShape {
public:
    /// Refers to its arguments afterwards.
    ColoredShape(const Placement& placement, const Filaments& filaments, Pictures& pictures,
                 std::size_t most_baked_texels);

    std::size_t triangle_count() const { return is_plain_ ? shape_.triangles.size() : triangles_.size(); }
    std::shared_ptr<ClusteredMesh> cluster(const Loader& loader) const;

    std::set<std::size_t> filaments_shown;

private:
    void add_triangle(std::size_t index, std::size_t filament);
    void add_printed(std::size_t index, std::string_view paint, std::size_t filament);
    void add_piece(std::size_t index, const PaintedPiece& piece, std::size_t filament);
    void add_layered(const glm::uvec3& triangle, const std::vector<TriangleLayer>& layers);
    void add_colored(glm::uvec3 triangle, const std::array<glm::vec3, 3>& colors);
    void add_mapped(const glm::uvec3& triangle, std::uint32_t material, const std::array<glm::vec2, 3>& uvs);
    void add(const glm::uvec3& triangle, std::uint32_t material);

    std::uint32_t add_position(const glm::dvec3& position);
    std::vector<TriangleLayer> layers_of(const Properties& properties, std::size_t filament);
    glm::vec3 plain_color(std::size_t filament);
    std::uint32_t material_of(const glm::vec4& color, const std::string& name = {});
    std::uint32_t material_of(const Picture& picture);
    glm::vec3 color_at(double height, std::size_t filament, bool is_painted);
    /// With a texture that runs from the shape's lowest height to its highest.
    std::uint32_t striped_material(std::size_t filament, bool is_painted);

    const Shape& shape_;
    const Placement& placement_;
    const Filaments& filaments_;
    Pictures& pictures_;
    LayerBaker baker_;
    std::vector<PaintedPiece> pieces_;
    glm::vec3 default_color_ = Material().color;

    std::vector<Material> materials_;
    std::map<std::tuple<float, float, float, float, std::string>, std::uint32_t> by_color_;
    std::map<const Picture*, std::uint32_t> by_picture_;
    std::vector<std::uint32_t> by_patch_;
    std::map<std::pair<std::size_t, bool>, std::uint32_t> by_stripes_;
    double lowest_ = std::numeric_limits<double>::max(), highest_ = -lowest_;

    bool has_gradients_ = false;
    bool is_plain_;  // it has one material, and all the shape's triangles
    // Each is empty for as long as the shape's own will do, or none is needed.
    std::vector<glm::dvec3> positions_;
    std::vector<glm::vec3> colors_, normals_;
    std::vector<glm::vec2> uvs_;
    std::vector<glm::uvec3> triangles_, uv_indices_, normal_indices_;
    std::vector<std::uint32_t> material_indices_;
    std::vector<std::uint32_t> last_copies_, last_uvs_;  // for each of the shape's vertices
};

}  // namespace rastile::detail::three_mf
