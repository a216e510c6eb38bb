#include "mujoco/tessellation.hpp"

#include "base/portable_math.hpp"

namespace rastile::mujoco {
namespace {

enum class Winding { forward, backward };
struct Corner {
    glm::vec3 position, normal;
    glm::vec2 uv{};
};

/// `corner(i, j)` runs up to and including `columns` and `rows`.
void add_grid(Facets& facets, int columns, int rows, Winding winding, const auto& corner) {
    const auto first = static_cast<std::uint32_t>(facets.positions.size());
    for (int j = 0; j <= rows; ++j) {
        for (int i = 0; i <= columns; ++i) {
            const Corner added = corner(i, j);
            facets.add_corner(added.position, added.normal);
            facets.uvs.push_back(added.uv);
        }
    }
    for (int j = 0; j < rows; ++j) {
        for (int i = 0; i < columns; ++i) {
            const glm::uvec4 quad = glm::uvec4(0, 1, columns + 2, columns + 1) + (first + j * (columns + 1) + i);
            facets.add_quad(winding == Winding::forward ? quad : glm::uvec4(quad[3], quad[2], quad[1], quad[0]));
        }
    }
}

float share(int step, int steps) { return static_cast<float>(step) / static_cast<float>(steps); }
glm::vec2 on_circle(double degrees) { return {detail::cos_degrees(degrees), detail::sin_degrees(degrees)}; }

/// Turns outlines about Z.
struct Lathe {
    /// `outline(t)`, for t from 0 to 1, gives a radius and a height, and then the same two parts of the normal.
    /// u goes around, and v runs over `vs`. Without those, the texture lies flat.
    Lathe& add(int stacks, Winding winding, const std::optional<glm::vec2>& vs, const auto& outline) {
        stacks = std::max(stacks, 1);
        add_grid(facets, slices, stacks, winding, [&](int slice, int stack) {
            const glm::vec2 around = on_circle(360.0 * slice / slices);
            const glm::vec4 ring = outline(share(stack, stacks));
            return Corner{{around * ring[0], ring[1]},
                          {around * ring[2], ring[3]},
                          vs ? glm::vec2(share(slice, slices), glm::mix(vs->x, vs->y, share(stack, stacks)))
                             : (around * ring[0] + 1.0F) / 2.0F};
        });
        return *this;
    }
    static Winding facing(float sign) { return sign > 0 ? Winding::forward : Winding::backward; }

    Lathe& dome(int stacks, float sign, float base) {
        return add(stacks, facing(sign), glm::vec2(1 + base, 1 - sign) / 2.0F, [&](float t) {
            const glm::vec2 normal = on_circle(90.0 * sign * t);
            return glm::vec4(normal.x, base + normal.y, normal);
        });
    }
    Lathe& disc(int stacks, float sign, float height) {
        return add(stacks, facing(sign), {}, [&](float t) { return glm::vec4(1 - t, height, 0, sign); });
    }
    Lathe& tube(int stacks, float sign = 1) {
        return add(stacks, facing(sign), glm::vec2(1, 0), [](float t) { return glm::vec4(1, 2 * t - 1, 1, 0); });
    }
    Lathe& cylinder(int stacks, float sign = 1) {
        return disc(stacks / 2, -sign, -1).tube(stacks, sign).disc(stacks / 2, sign, 1);
    }
    Lathe& cone(int stacks) {
        return add(stacks, Winding::forward, glm::vec2(1, 0), [](float t) { return glm::vec4(1 - t, t, 1, 1); })
            .disc(stacks, -1, 0);
    }

    int slices;
    Facets facets{};
};

/// A square that faces `sign` along `axis`, at `offset` along it.
void add_square(Facets& facets, int quads, int axis, float sign, float offset) {
    const int across = axis == 0 ? 1 : 0, along = axis == 2 ? 1 : 2;
    add_grid(facets, quads, quads, Lathe::facing(axis == 1 ? -sign : sign), [&](int i, int j) {
        Corner corner{};
        corner.position[axis] = offset, corner.normal[axis] = sign;
        corner.position[across] = 2 * share(i, quads) - 1, corner.position[along] = 2 * share(j, quads) - 1;
        corner.uv = {share(i, quads), 1 - share(j, quads)};
        return corner;
    });
}

Facets square_facets(int quads) {
    Facets facets;
    add_square(facets, quads, 2, 1, 0);
    return facets;
}

Facets box_facets(int quads) {
    Facets facets;
    for (int axis = 0; axis < 3; ++axis) {
        for (const float sign : {1.0F, -1.0F}) add_square(facets, quads, axis, sign, sign);
    }
    return facets;
}

/// A cone that widens from the floor, at z = 0, to the sky's cylinder at the eye's height. It is opaque where a line
/// at 45° from the foot of that cylinder meets it.
Facets haze_facets(int slices, float width) {
    const float densest = width / (1 + width);
    Facets facets = Lathe{slices}
                        .add(2, Winding::backward, {},
                             [&](float t) {
                                 const float height = t == 0.5F ? densest : t;
                                 return glm::vec4(1 - width * (1 - height), height, -1, 0);
                             })
                        .facets;
    for (const glm::vec3& position : facets.positions) facets.alphas.push_back(position.z == densest ? 1 : 0);
    return facets;
}

/// Where a plane is cut along one axis.
std::vector<float> plane_cuts(double half_size, double spacing, double texture_repeat, double far_plane) {
    constexpr int most_cells = 200;
    std::vector<float> cuts;
    if (half_size > 0) {
        const double half_cell = std::max(half_size / (most_cells - 2), spacing);
        const int cells = static_cast<int>(half_size / half_cell) / 2 * 2;
        cuts.push_back(static_cast<float>(-half_size));
        for (int i = 0; i <= cells; ++i) cuts.push_back(static_cast<float>((2 * i - cells) * half_cell));
        cuts.push_back(static_cast<float>(half_size));
        return cuts;
    }
    // It reaches past the sky, and `mjv_updateScene` moves it with the eye, in whole repeats of the texture.
    const double span = 2.1 * far_plane, margin = texture_repeat > 0 ? 2 / texture_repeat : span / (most_cells - 2);
    for (int i = 0; i <= most_cells; ++i)
        cuts.push_back(static_cast<float>((span + 2 * margin) * (share(i, most_cells) - 0.5)));
    return cuts;
}

Facets plane_facets(const std::vector<float>& xs, const std::vector<float>& ys, const glm::vec2& size) {
    const auto along = [](float place, float half_size) {
        return half_size > 0 ? (place / half_size + 1) / 2 : place / 2;
    };
    Facets facets;
    add_grid(facets, static_cast<int>(xs.size()) - 1, static_cast<int>(ys.size()) - 1, Winding::forward,
             [&](int i, int j) {
                 return Corner{{xs[i], ys[j], 0}, {0, 0, 1}, {along(xs[i], size.x), along(-ys[j], size.y)}};
             });
    return facets;
}

template <class T>
std::vector<T> copy_of(std::span<const T> values) {
    return {values.begin(), values.end()};
}

/// Gives each corner its triangle's own normal, unless it has one that is near enough to that.
void sharpen(Facets& facets) {
    constexpr float least_agreement = 0.8F;
    const bool has_normals = !facets.normal_indices.empty();
    facets.normal_indices.resize(facets.triangles.size());
    for (std::size_t t = 0; t < facets.triangles.size(); ++t) {
        const auto corner = [&](int k) { return facets.positions.at(facets.triangles[t][k]); };
        const glm::vec3 own(detail::unit_or_zero(glm::cross(corner(1) - corner(0), corner(2) - corner(0))));
        facets.normals.push_back(own);
        for (int k = 0; k < 3; ++k) {
            std::uint32_t& index = facets.normal_indices[t][k];
            if (!has_normals || glm::dot(facets.normals.at(index), own) < least_agreement)
                index = static_cast<std::uint32_t>(facets.normals.size() - 1);
        }
    }
}

}  // namespace

UnitShapes::UnitShapes(const Model& m)
    : sphere(Lathe{m.slices}.dome(m.stacks / 2, -1, 0).dome(m.stacks / 2, 1, 0).facets),
      top_cap(Lathe{m.slices}.dome(m.stacks / 2, 1, 1).facets),
      bottom_cap(Lathe{m.slices}.dome(m.stacks / 2, -1, -1).facets),
      tube(Lathe{m.slices}.tube(m.stacks).facets, Lathe{m.slices}.tube(1).facets),
      cylinder(Lathe{m.slices}.cylinder(m.stacks).facets, Lathe{m.slices}.cylinder(1).facets),
      cone(Lathe{m.slices}.cone(m.stacks).facets, Lathe{m.slices}.cone(1).facets),
      box(box_facets(m.quads), box_facets(1)),
      square(square_facets(m.quads), square_facets(1)),
      triangle({.positions = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, .triangles = {{0, 1, 2}}}),
      sky(Lathe{m.slices}.cylinder(1, -1).facets),
      haze(haze_facets(m.slices, m.haze)) {}

Shape plane_shape(const Model& model, const glm::vec3& size, const glm::vec2& texture_repeat) {
    const std::vector<float> xs = plane_cuts(size.x, size.z, texture_repeat.x, model.far_plane),
                             ys = plane_cuts(size.y, size.z, texture_repeat.y, model.far_plane);
    return Shape(plane_facets(xs, ys, size), plane_facets({xs.front(), xs.back()}, {ys.front(), ys.back()}, size));
}

Shape mesh_shape(const Model& m, int dataid) {
    const int id = dataid / 2;
    const bool has_uvs = m.mesh_texcoordadr[id] >= 0;
    Facets facets{.positions = copy_of(m.mesh_vert.rows(m.mesh_vertadr[id], m.mesh_vertnum[id]))};
    if (dataid % 2 == 1) {
        const std::int64_t graph = m.mesh_graphadr[id], faces = graph < 0 ? 0 : m.mesh_graph[graph + 1];
        for (std::int64_t face = 0; face < faces; ++face) {
            const auto corners = m.mesh_graph.rows(graph + 2 + 3 * (m.mesh_graph[graph] + faces + face), 3);
            facets.triangles.emplace_back(corners[0], corners[1], corners[2]);
        }
        sharpen(facets);
        return Shape(std::move(facets));
    }
    const auto of_faces = [&](const Table<glm::uvec3>& table) {
        return copy_of(table.rows(m.mesh_faceadr[id], m.mesh_facenum[id]));
    };
    facets.triangles = of_faces(m.mesh_face);
    facets.normals = copy_of(m.mesh_normal.rows(m.mesh_normaladr[id], m.mesh_normalnum[id]));
    facets.normal_indices = of_faces(m.mesh_facenormal);
    if (has_uvs) {
        facets.uvs = copy_of(m.mesh_texcoord.rows(m.mesh_texcoordadr[id], m.mesh_texcoordnum[id]));
        facets.uv_indices = of_faces(m.mesh_facetexcoord);
    } else {
        sharpen(facets);
    }
    return Shape(std::move(facets));
}

Shape height_field_shape(const Model& m, int id) {
    const int columns = m.hfield_ncol[id] - 1, rows = m.hfield_nrow[id] - 1;
    const glm::vec4 size = m.hfield_size[id];
    const auto top = [&](int column, int row) {
        const float height = m.hfield_data[m.hfield_adr[id] + std::int64_t{row} * (columns + 1) + column];
        return glm::vec3(size) * glm::vec3(2 * share(column, columns) - 1, 2 * share(row, rows) - 1, height);
    };
    Facets facets;
    // Going down the rows first cuts each cell along MuJoCo's diagonal.
    add_grid(facets, rows, columns, Winding::forward, [&](int i, int j) { return Corner{top(j, rows - i), {}}; });
    const auto add_wall = [&](int steps, const auto& rim) {
        add_grid(facets, steps, 1, Winding::forward, [&](int i, int j) {
            return Corner{j == 1 ? rim(i) : glm::vec3(glm::vec2(rim(i)), -size[3]), {}};
        });
    };
    add_wall(columns, [&](int i) { return top(i, 0); });
    add_wall(rows, [&](int i) { return top(columns, i); });
    add_wall(columns, [&](int i) { return top(columns - i, rows); });
    add_wall(rows, [&](int i) { return top(0, rows - i); });
    const std::size_t base = facets.positions.size();
    add_square(facets, m.quads, 2, -1, -1);
    for (glm::vec3& position : std::span(facets.positions).subspan(base))
        position *= glm::vec3(size.x, size.y, size[3]);
    sharpen(facets);
    return Shape(std::move(facets));
}

Shape skin_shape(const Model& model, const State& state, int id) {
    const int first = state.skinvertadr[id], count = state.skinvertnum[id];
    Facets facets{.positions = copy_of(state.skinvert.rows(first, count)),
                  .normals = copy_of(state.skinnormal.rows(first, count)),
                  .triangles = copy_of(model.skin_face.rows(model.skin_faceadr[id], state.skinfacenum[id]))};
    if (model.skin_texcoordadr[id] >= 0)
        facets.uvs = copy_of(model.skin_texcoord.rows(model.skin_texcoordadr[id], count));
    return Shape(std::move(facets));
}

Shape flex_shape(const State& state, const Geom& geom) {
    const std::int64_t first = 3LL * state.flexfaceadr[geom.objid], count = 3LL * state.flexfaceused[geom.objid];
    Facets facets{.positions = copy_of(state.flexface.rows(first, count)),
                  .normals = copy_of(state.flexnormal.rows(first, count))};
    if (geom.texcoord != 0 && geom.matid >= 0) facets.uvs = copy_of(state.flextexcoord.rows(first, count));
    for (std::uint32_t corner = 0; corner < count; corner += 3)
        facets.triangles.push_back(glm::uvec3(0, 1, 2) + corner);
    return Shape(std::move(facets));
}

}  // namespace rastile::mujoco
