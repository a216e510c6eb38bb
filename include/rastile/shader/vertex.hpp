#pragma once

#include <array>
#include <cstdint>
#include <glm/vec2.hpp>
#include <glm/vec3.hpp>
#include <glm/vec4.hpp>
#include <span>

#include "rastile/api.hpp"

namespace rastile {
struct TextureMap;
namespace detail {
struct VertexPlace;
}

/// A vertex in model space. A vertex hook gets only the first three members.
struct RASTILE_API Vertex {
    glm::vec3 position{}, normal{};
    glm::vec2 uv{};
    glm::vec4 color{1};                   ///< Linear, with its alpha. White if the mesh has none.
    glm::vec4 tangent{};                  ///< As in `MeshData`. Zero if the mesh has none.
    std::array<glm::vec2, 3> more_uvs{};  ///< Likewise.
    std::span<const float> attributes{};  ///< Its row of `MeshData::attributes`.
    std::uint32_t index = 0;              ///< Its place among the mesh's positions.
    std::uint32_t instance = 0;           ///< Its instance's place in the scene.
    const detail::VertexPlace* internals = nullptr;

    /// `position` and `normal` as they are now, placed by the instance. The normal has unit length.
    glm::vec3 world_position() const;
    glm::vec3 world_normal() const;
    /// As `Fragment::sample`.
    glm::vec4 sample(const TextureMap& map, const glm::vec2& at, float level) const;
};

}  // namespace rastile
