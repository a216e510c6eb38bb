// What is read from MuJoCo's `mjModel` and `mjvScene`, under MuJoCo's own names. Nothing here links to MuJoCo.
#pragma once

#include <array>
#include <cstdint>
#include <glm/geometric.hpp>
#include <glm/mat3x3.hpp>
#include <glm/vec4.hpp>
#include <span>

#include "base/fail.hpp"

namespace rastile::mujoco {

/// `mjtGeom`.
enum class GeomType : std::int32_t {
    plane,
    hfield,
    sphere,
    capsule,
    ellipsoid,
    cylinder,
    box,
    mesh,
    sdf,
    arrow = 100,
    arrow1,
    arrow2,
    line,
    linebox,
    flex,
    skin,
    label,
    triangle
};

// The next three have the layouts that _mujoco_records.py gives them.

struct Geom {
    GeomType type;
    std::int32_t dataid, objtype, objid, category, matid, texid, texuniform, texcoord, segid;
    glm::vec3 size, pos;
    glm::mat3 rows;  ///< Its orientation, transposed.
    glm::vec4 rgba;
    float emission, specular, shininess, reflectance;
    glm::vec2 texrepeat;

    bool is_decoration() const { return category == 4; }
    glm::vec3 z_axis() const { return {rows[0][2], rows[1][2], rows[2][2]}; }
    bool has_behind_it(const glm::vec3& point) const { return glm::dot(point - pos, z_axis()) < 0; }
};

struct SceneLight {
    enum class Type : std::int32_t { spot, directional };

    Type type;
    std::int32_t castshadow;
    glm::vec3 pos, dir, attenuation;
    float cutoff, exponent;
    glm::vec3 ambient, diffuse, specular;
};

struct Eye {
    glm::vec3 pos, forward, up;
    float center, half_width, bottom, top, near_plane, far_plane;
    std::int32_t orthographic;
};

/// One of MuJoCo's arrays. Users can write anything into them, so each access is checked.
template <class T>
struct Table {
    std::span<const T> rows(std::int64_t first, std::int64_t count) const {
        if (first < 0 || count < 0 || first > std::ssize(values) - count)
            detail::fail("the scene refers to a part of {} that does not exist", name);
        return values.subspan(static_cast<std::size_t>(first), static_cast<std::size_t>(count));
    }
    const T& operator[](std::int64_t index) const { return rows(index, 1)[0]; }

    std::span<const T> values{};
    const char* name = "";
};
using Integers = Table<std::int32_t>;

struct Model {
    Integers mesh_vertadr, mesh_vertnum, mesh_normaladr, mesh_normalnum, mesh_texcoordadr, mesh_texcoordnum;
    Integers mesh_faceadr, mesh_facenum, mesh_graphadr, mesh_graph;
    Table<glm::vec3> mesh_vert, mesh_normal;
    Table<glm::vec2> mesh_texcoord, skin_texcoord;
    Table<glm::uvec3> mesh_face, mesh_facenormal, mesh_facetexcoord, skin_face;
    Integers skin_faceadr, skin_texcoordadr;
    Integers hfield_nrow, hfield_ncol, hfield_adr;
    Table<glm::dvec4> hfield_size;
    Table<float> hfield_data;
    Integers tex_type, tex_width, tex_height, tex_nchannel, tex_colorspace;
    Table<std::int64_t> tex_adr;
    Table<std::uint8_t> tex_data;

    /// From version 3.12, a 2D texture is wrapped around a simple shape, and `texrepeat` scales all UVs. Before, it was
    /// projected along Z.
    bool unwraps_shapes = true;
    // From `vis`, with distances in the world's units.
    int slices = 0, stacks = 0, quads = 0, shadow_size = 0, samples = 0;
    float far_plane = 0, shadow_clip = 0, shadow_scale = 0, line_width = 0, haze = 0, fog_start = 0, fog_end = 0;
};

struct State {
    std::span<const Geom> geoms;
    std::span<const SceneLight> lights;
    Eye eye{};
    glm::vec3 fog_color{}, haze_color{};
    bool shadow = false, wireframe = false, reflection = false, additive = false, skybox = false, fog = false;
    bool haze = false, cull_face = false;

    Integers flexedgeadr, flexedgenum, flexvertadr, flexvertnum, flexfaceadr, flexfaceused, flexedge;
    Table<glm::vec3> flexvert, flexface, flexnormal;
    Table<glm::vec2> flextexcoord;
    bool flexvertopt = false, flexedgeopt = false, flexskinopt = false;
    Integers skinfacenum, skinvertadr, skinvertnum;
    Table<glm::vec3> skinvert, skinnormal;
};

}  // namespace rastile::mujoco
