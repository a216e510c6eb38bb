// The points that rays meet lie on scattered triangles, so each is interpolated by itself. The width of its beam stands
// in for the steps to the next pixels.
#include "surface/interpolation.hpp"

namespace rastile::detail {
namespace {

glm::vec3 unit_or(const glm::vec3& vector, const glm::vec3& fallback) {
    const float square = glm::dot(vector, vector);
    return square > 1e-30F && square < 1e30F ? vector * (1 / std::sqrt(square)) : fallback;
}

glm::vec3 times(const glm::mat3& matrix, const glm::vec3& v) {
    return matrix[0] * v.x + matrix[1] * v.y + matrix[2] * v.z;
}

/// An attribute of a triangle's corners.
template <class Value>
struct Spread {
    template <class Read>
    Spread(const RayTriangle& triangle, const Read& read) {
        const auto at = [&](int corner) { return read(triangle.vertices, corners::vertex(triangle.corners, corner)); };
        base = at(0), to1 = at(1) - base, to2 = at(2) - base;
    }
    Value change(const glm::vec2& weights) const { return to1 * weights.x + to2 * weights.y; }
    Value at(const glm::vec2& weights) const { return base + change(weights); }

    Value base, to1, to2;
};

Spread<glm::vec3> normals_of(const RayTriangle& triangle) {
    return {triangle, [](const MeshVertex* vertices, std::size_t index) {
                const auto& packed = vertices[index].normal;
                return glm::vec3(packed[0], packed[1], packed[2]);
            }};
}

Spread<glm::vec2> uvs_of(const RayTriangle& triangle, int set) {
    return {triangle, [&](const MeshVertex* vertices, std::size_t index) {
                return set == 0 ? vertices[index].uv : ExtraVertex::of(vertices, index).uvs[set - 1];
            }};
}

/// The change of a point's weights across its beam, and along it.
std::array<glm::vec2, 2> beam_steps(const PlacedTriangle& triangle, const SightedPoint& seen) {
    constexpr float most_stretch = 16;
    const glm::vec3& normal = triangle.normal;
    const glm::vec3 across = unit_or(glm::cross(normal, seen.view), unit_or(triangle.edge1, {1, 0, 0}));
    const glm::vec3 along =
        glm::cross(normal, across) / std::max(std::abs(glm::dot(normal, seen.view)), 1 / most_stretch);
    const float scale = triangle.twice_area > 0 ? seen.width / triangle.twice_area : 0;
    const glm::vec3 gradient1 = glm::cross(triangle.edge2, normal) * scale,
                    gradient2 = glm::cross(normal, triangle.edge1) * scale;
    return {glm::vec2(glm::dot(gradient1, across), glm::dot(gradient2, across)),
            glm::vec2(glm::dot(gradient1, along), glm::dot(gradient2, along))};
}

void set_uv(const SurfacePoint& point, const std::array<glm::vec2, 2>& steps, int set, TextureCoordinates& uv, int i) {
    const Spread<glm::vec2> uvs = uvs_of(point.triangle, set);
    const glm::vec2 here = uvs.at(point.weights), across = uvs.change(steps[0]), along = uvs.change(steps[1]);
    uv.u[i] = here.x, uv.du_dx[i] = across.x, uv.du_dy[i] = along.x;
    uv.v[i] = here.y, uv.dv_dx[i] = across.y, uv.dv_dy[i] = along.y;
}

float curvature_at(const SurfacePoint& point, const std::array<glm::vec2, 2>& steps) {
    const Spread<glm::vec3> normals = normals_of(point.triangle);
    const glm::vec3 normal = normals.at(point.weights) / std::max(glm::dot(normals.base, normals.base), 1.0F);
    const glm::vec3 across = glm::cross(normal, normals.change(steps[0])),
                    along = glm::cross(normal, normals.change(steps[1]));
    return glm::dot(across, across) + glm::dot(along, along);
}

void set_tangents(const SurfacePoint& point, const PlacedTriangle& placed, const DrawnInstance& instance, int set,
                  FragmentBatch& batch, int i) {
    const float facing = batch.facing[i];
    if (!batch.has_tangents) {
        const Spread<glm::vec2> uvs = uvs_of(point.triangle, set);
        const float sign = uvs.to1.x * uvs.to2.y < uvs.to2.x * uvs.to1.y ? -facing : facing;
        batch.tangent.set(i, unit_or(placed.edge1 * uvs.to2.y - placed.edge2 * uvs.to1.y, glm::vec3(0)) * sign);
        batch.bitangent.set(i, unit_or(placed.edge2 * uvs.to1.x - placed.edge1 * uvs.to2.x, glm::vec3(0)) * sign);
        return;
    }
    const Spread<glm::vec4> tangents(point.triangle, [](const MeshVertex* vertices, std::size_t index) {
        return ExtraVertex::of(vertices, index).unpack_tangent();
    });
    const glm::vec3 tangent = unit_or(times(instance.edge_matrix, tangents.at(point.weights)), glm::vec3(0));
    batch.tangent.set(i, tangent * facing);
    batch.bitangent.set(
        i, glm::cross(batch.normal[i], tangent) * ((tangents.base.w < 0) != instance.mirrors ? -1.0F : 1.0F));
}

glm::vec3 normal_in(const DrawnInstance& instance, const SurfacePoint& point) {
    const glm::vec3 normal = times(instance.normal_matrix, normals_of(point.triangle).at(point.weights));
    return unit_or(point.is_back ? -normal : normal, point.face_normal);
}

}  // namespace

glm::vec3 SurfacePoint::smooth_normal(const DrawList& draws) const { return normal_in(draws.place(instance), *this); }

void interpolate(const ViewContext& context, std::span<const SightedPoint> points, const Needs& needs,
                 FragmentBatch& batch) {
    const DrawnInstance& instance = context.draws->place(points[0].point.instance);
    const RayInstance& placement = context.ray_scene->instances[points[0].point.instance];
    for (int i = 0; i < padded_count(points.size()); ++i) {
        const SightedPoint& seen = points[std::min<std::size_t>(i, points.size() - 1)];
        const SurfacePoint& point = seen.point;
        if (needs.normal) {
            batch.position.set(i, point.position - context.eye_among_rays);
            batch.view.set(i, seen.view);
            batch.normal.set(i, normal_in(instance, point));
            batch.face_normal.set(i, point.face_normal);
            batch.facing[i] = point.is_back ? -1 : 1;
            batch.footprint[i] = seen.width;
            batch.distance[i] = seen.width / context.rays.pixel_size;
        }
        if (needs.vertex_color) {
            const Spread<glm::vec3> colors(point.triangle, [](const MeshVertex* vertices, std::size_t index) {
                return vertices[index].unpack_color();
            });
            batch.base_color.vary().set(i, colors.at(point.weights));
        }
        if (!needs.uv && !needs.curvature) continue;
        const PlacedTriangle placed(placement, point.triangle);
        const std::array<glm::vec2, 2> steps = beam_steps(placed, seen);
        if (needs.curvature) batch.curvature[i] = curvature_at(point, steps);
        if (needs.uv) set_uv(point, steps, 0, batch.uv, i);
        for (int set = 1; needs.more_uvs >> (set - 1) != 0; ++set)
            set_uv(point, steps, set, batch.more_uvs[set - 1], i);
        if (needs.tangents) set_tangents(point, placed, instance, needs.tangent_set, batch, i);
    }
}

void interpolate_alpha(std::span<const SightedPoint> points, Varying& alpha) {
    for (int i = 0; i < padded_count(points.size()); ++i) {
        const SurfacePoint& point = points[std::min<std::size_t>(i, points.size() - 1)].point;
        const Spread<float> alphas(point.triangle, [](const MeshVertex* vertices, std::size_t index) {
            return static_cast<float>(vertices[index].alpha) / 65535;
        });
        alpha[i] = within(alphas.at(point.weights), 0, 1);
    }
}

}  // namespace rastile::detail
