// A triangle may have several layers of colours and textures, each with coordinates of its own. A material has one
// colour map, so the layers are blended into that.
#pragma once

#include "model/three_mf/resources.hpp"

namespace rastile::detail::three_mf {

/// One layer of one triangle.
struct TriangleLayer {
    std::array<glm::vec4, 3> corners{};  ///< As in `PropertyGroup::values`.
    const Picture* picture = nullptr;
    const Image* image = nullptr;
    bool is_material = false, multiplies = false;
};

/// The sRGB colour of the layers at one corner.
glm::vec3 blend_at_corner(std::span<const TriangleLayer> layers, std::size_t corner);

/// Triangles whose layers lie alike against each other share a patch, which becomes one map.
class LayerBaker {
public:
    struct Placed {
        std::size_t patch;
        std::array<glm::vec2, 3> uvs;
    };
    /// Nothing once there are too many patches.
    std::optional<Placed> add(std::span<const TriangleLayer> layers);
    /// A map for each patch, of about `most_texels` in all.
    std::vector<TextureMap> bake(std::size_t most_texels) const;

private:
    struct Patch {
        /// The corners are the layer's value at (0, 0), and its change for a step along u and along v.
        std::vector<TriangleLayer> layers;
        glm::vec2 low, high;

        /// Texels for a step along u and along v, which lose nothing of any layer.
        glm::dvec2 density() const;
        TextureMap bake(const glm::dvec2& density) const;
    };

    std::vector<Patch> patches_;
    std::map<std::vector<std::int64_t>, std::size_t> by_layout_;
    std::map<const Picture*, std::int64_t> picture_numbers_;
};

}  // namespace rastile::detail::three_mf
