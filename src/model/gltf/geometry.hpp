#pragma once

#include "model/gltf/accessor.hpp"
#include "model/rig/geometry.hpp"

namespace rastile::detail::gltf {

/// Which of a primitive's attributes its material needs.
struct AttributeNeeds {
    /// How the map is placed whose UVs decide the tangents.
    struct TangentMap {
        std::size_t uv_set;
        glm::vec2 scale;
        float rotation;
    };

    explicit AttributeNeeds(const Material& material);

    std::array<bool, 4> uv_sets{true};
    std::optional<TangentMap> tangent_map;
};

/// Its colours are linear.
void add_primitive(Buffers& buffers, const JsonNode& primitive, const AttributeNeeds& needs,
                   std::uint32_t material_index, bool reads_colors, Geometry& geometry);

}  // namespace rastile::detail::gltf
