// MuJoCo's look, which is that of fixed-function OpenGL. It needs `RenderOptions::srgb_levels`.
#pragma once

#include <atomic>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <glm/mat4x3.hpp>
#include <optional>
#include <vector>

#include "rastile/material.hpp"

namespace rastile::mujoco {

/// OpenGL has no more.
inline constexpr std::size_t most_lamps = 8;

/// A plane is its normal, and then the height of the origin above it.
inline float height_above(const glm::vec4& plane, const glm::vec3& point) {
    return glm::dot(glm::vec3(plane), point) + plane.w;
}
inline glm::vec4 plane_through(const glm::vec3& point, const glm::vec3& normal) {
    return {normal, -glm::dot(point, normal)};
}

/// What a lamp sees. Each coordinate is a height above a plane.
struct ShadowMap {
    glm::vec4 across{}, down{};  ///< In texels, once divided by `scale`.
    glm::vec4 scale{}, depth{};
    glm::vec3 right{}, up{};
    float texel = 0;  ///< Its width, where `scale` is 1.
    glm::vec4 least_bias{};
    DataImage<float> depths;
};

struct Lamp {
    bool is_spot = false;  ///< Otherwise it is directional.
    glm::vec3 position{}, direction{};
    glm::vec3 attenuation{};  ///< Constant, linear and quadratic.
    float cos_cutoff = -1, exponent = 0;
    glm::vec3 ambient{}, diffuse{}, specular{};
    const ShadowMap* shadow = nullptr;
};

/// It notes what is sampled, so that nothing else need be kept up to date.
struct WatchedTexture {
    bool is_cube = false;
    TextureMap map{};
    CubeMap cube{};
    mutable std::atomic<unsigned> sampled = 0;  ///< A bit for each face. `map` is the first.
};

struct Surface {
    enum class Kind {
        opaque,
        translucent,  ///< It takes no shadows.
        haze          ///< Its alpha is that of its vertices.
    };

    Kind kind = Kind::opaque;
    glm::vec4 color{1};
    bool is_lit = true;
    float emission = 0, specular = 0, shininess = 0;
    float normal_sign = 1;
    const WatchedTexture* texture = nullptr;
    glm::mat4x3 mapping{1};  ///< To the texture, from the vertices' UVs or else their positions.
    bool maps_uvs = false;
    /// For a sky, a quicker way to the same point: from a pixel's column, row and 1.
    std::optional<glm::mat3> pixel_mapping{};
    std::optional<glm::vec3> mirror_normal{};  ///< The side that shows `Look::reflection`.
    float wire_width = 0;  ///< In pixels. If it is not 0, vertices' attributes are their distances from three edges.
};

struct Fog {
    glm::vec3 color{};
    float start = 0, end = 1;
};

struct Look {
    glm::vec3 eye{}, forward{};
    std::vector<Lamp> lamps;
    std::vector<Surface> surfaces;  ///< One for each instance.
    std::optional<Fog> fog{};
    const Image* reflection = nullptr;
    std::optional<glm::vec4> clip_plane{};
    /// If set, opaque surfaces are black, and the others so faint that blending them adds them up, times this.
    std::optional<float> additive_share{};
};

/// Both refer to `look`. The first is quicker. Only the second has alpha, wires and the clip plane.
Shader solid_shader(const Look& look);
Shader blending_shader(const Look& look);

}  // namespace rastile::mujoco
