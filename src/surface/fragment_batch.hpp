#pragma once

#include <array>

#include "raster/tile.hpp"

namespace rastile::detail {

/// Large enough to repay each pass's set-up, and for prefetched texels to arrive before they are filtered. Not a power
/// of two, at which a batch's arrays would compete for the same cache sets.
inline constexpr int fragment_capacity = 576;

/// A whole pixel. A fragment's weight is its share of that, from sample coverage and transparency.
inline constexpr int full_weight = 1 << 15;

/// Fragments of one draw. Entries after `count`, up to a whole vector, repeat the last one.
struct FragmentList {
    int count = 0;
    std::int32_t draw = -1;
    alignas(64) std::array<std::int32_t, fragment_capacity> pixel;  ///< Its offset in the tile.
    alignas(64) std::array<std::int32_t, fragment_capacity> id;     ///< Its triangle in the tile.
    alignas(64) std::array<std::int32_t, fragment_capacity> weight;
};

/// A number for each fragment.
struct alignas(64) Varying : std::array<float, fragment_capacity> {};

/// Kernels read whole vectors, so plain code that fills their input must go on to this count.
constexpr int padded_count(std::size_t count) {
    return static_cast<int>(count + max_lanes - 1) / max_lanes * max_lanes;
}

struct Varying3 {
    Varying x, y, z;

    glm::vec3 operator[](int i) const { return {x[i], y[i], z[i]}; }
    void set(int i, const glm::vec3& value) { x[i] = value.x, y[i] = value.y, z[i] = value.z; }
};

/// A value for each fragment or, where no map or light varies it, one for them all. Kernels read both alike.
template <class Values>
struct MaybeUniform {
    static constexpr int each = -1, same = 0;

    Values values;
    int index_mask = same;

    void fill(float value) {
        std::fill_n(values.begin(), max_lanes, value);
        index_mask = same;
    }
    void fill(const glm::vec3& value) {
        std::fill_n(values.x.begin(), max_lanes, value.x);
        std::fill_n(values.y.begin(), max_lanes, value.y);
        std::fill_n(values.z.begin(), max_lanes, value.z);
        index_mask = same;
    }
    /// For a kernel that is about to write every fragment's value.
    Values& vary() {
        index_mask = each;
        return values;
    }
    auto operator[](int i) const { return values[i & index_mask]; }
};
using Input = MaybeUniform<Varying>;
using Input3 = MaybeUniform<Varying3>;

/// Which members of a `FragmentBatch` to compute.
struct Needs {
    bool position = false, view = false, normal = false, face_normal = false, uv = false, edge_distance = false;
    bool base_color = false;
    bool material = false;     ///< Specular, emissive, shininess, roughness and metallic.
    bool lighting = false;     ///< `occlusion`, and whatever `illuminate` reads.
    bool environment = false;  ///< Under an environment: whatever its material model reads.
    bool opacity = false;      ///< Whatever `measure_opacity` reads of ray hits.
    // Set for the material's sake, not by built-in shaders.
    bool vertex_color = false, tangents = false, curvature = false, facing = false;
    unsigned more_uvs = 0;  ///< Bit n stands for `FragmentBatch::more_uvs[n]`.
    int tangent_set = 0;    ///< The UV set that tangents follow, if the mesh has none.
};

/// How a batch's surfaces come to be seen.
enum class Sight {
    direct,    ///< By the camera.
    mirrored,  ///< In a mirror, or through clear glass.
    scattered  ///< As one of many rays of a rough surface, so that no detail of them shows.
};

struct TextureCoordinates {
    Varying u, v, du_dx, dv_dx, du_dy, dv_dy;
};

/// What a shader reads and writes. Directions are unit vectors in world axes, and colours are linear.
struct FragmentBatch {
    int count = 0;
    const std::int32_t* pixel = nullptr;
    glm::ivec2 tile_origin{0};  ///< In the viewport's pixels.
    const LinearMaterial* material = nullptr;
    MissingTextures* missing = nullptr;
    float model_scale = 1;  ///< The world's length of one of the model's units.
    bool has_more_uvs = false, has_encoded_colors = false;
    bool has_tangents = false;  ///< They are the mesh's own, and do not follow a map's placement.
    Sight sight = Sight::direct;
    bool leaves_volume = false;  ///< They are the inner side of a volume's surface.

    Varying3 position;  ///< From the eye, which keeps floats precise far from the world's origin.
    Varying distance;   ///< Along the view axis.
    Varying3 view;      ///< Toward the eye.
    Varying3 normal, face_normal, tangent, bitangent;
    Varying3 smooth_normal;  ///< Before the normal map, for a clear coat and for probes.
    Varying curvature;       ///< The squared change of that normal over a pixel.
    Varying facing;          ///< −1 on back faces, and otherwise 1.
    Varying footprint;       ///< The width of a pixel there. Only ray hits have it.
    TextureCoordinates uv;
    std::array<TextureCoordinates, 3> more_uvs;
    Varying edge_distance;  ///< To the nearest edge of the polygon, in pixels.

    Input3 base_color, specular, emissive;
    Input shininess, roughness, metallic, occlusion;
    Input baked_occlusion;  ///< From the material's map.

    Input3 light_direction, light_color;  ///< Of the light last given to `illuminate`.

    Varying3 color;  ///< The shader's result.
    Input alpha;     ///< 1, unless the shader lets the background through.

    /// For a shader's own arrays, which could overflow a small stack. They last until the next call.
    template <class Arrays>
    Arrays& make_scratch() {
        static_assert(std::is_trivially_destructible_v<Arrays> && alignof(Arrays) <= alignof(Varying));
        constexpr std::size_t bytes = sizeof(Arrays);
        scratch.resize(bytes / sizeof(Varying) + 1);
        return *new (scratch.data()) Arrays;
    }
    Buffer<Varying> scratch;
};

}  // namespace rastile::detail
