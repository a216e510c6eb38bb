#include "rays/sleeves.hpp"

#include <numbers>
#include <optional>

#include "rays/ray_scene.hpp"

namespace rastile::detail {
namespace {

struct Sleeve {
    glm::vec3 point, axis;
    float radius;
};

/// The sum of the triangles' longest edges, all turned one way.
glm::vec3 grain_of(std::span<const RayTriangle> triangles) {
    glm::vec3 sum(0);
    for (const RayTriangle& triangle : triangles) {
        glm::vec3 longest(0);
        for (int corner = 0; corner < 3; ++corner) {
            const glm::vec3 edge = triangle.vertex((corner + 1) % 3).position - triangle.vertex(corner).position;
            if (glm::dot(edge, edge) > glm::dot(longest, longest)) longest = edge;
        }
        sum += glm::dot(longest, sum) < 0 ? -longest : longest;
    }
    return sum;
}

/// Nothing, unless it keeps out many of the rays that meet the box.
std::optional<Sleeve> sleeve_around(std::span<const RayTriangle> triangles, const Box& box) {
    const glm::vec3 axis = glm::normalize(grain_of(triangles)), centre = box.centre();
    const auto for_each_offset = [&](const auto& visit) {
        for (const RayTriangle& triangle : triangles) {
            for (int corner = 0; corner < 3; ++corner) {
                const glm::vec3 offset = triangle.vertex(corner).position - centre;
                visit(offset - axis * glm::dot(offset, axis), glm::dot(offset, axis));
            }
        }
    };
    Box across;
    for_each_offset([&](const glm::vec3& aside, float /*along*/) { across.add(aside); });
    const glm::vec3 middle = across.centre() - axis * glm::dot(across.centre(), axis);
    float square_radius = 0, farthest = 0;
    for_each_offset([&](const glm::vec3& aside, float along) {
        square_radius = std::max(square_radius, glm::dot(aside - middle, aside - middle));
        farthest = std::max(farthest, std::abs(along));
    });
    // More than triangles overlap, and than rounding can move a ray.
    constexpr float margin = 2e-4F;
    const float radius = std::sqrt(square_radius) + (farthest + glm::length(centre)) * margin;
    // Rays meet a convex body in proportion to its area.
    const float half_sleeve_area = std::numbers::pi_v<float> * radius * glm::length(box.high - box.low);
    if (!(half_sleeve_area < half_area(box))) return std::nullopt;
    return Sleeve{centre + middle, axis, radius};
}

}  // namespace

std::vector<Sleeves> sleeves_for(const WideTree& tree, std::span<const RayTriangle> triangles) {
    constexpr float least_share = 0.25F;
    std::vector<Sleeves> sleeves(tree.nodes.size());
    float all = 0, sleeved = 0;
    for (std::size_t index = 0; index < tree.nodes.size(); ++index) {
        const WideTree::Node& node = tree.nodes[index];
        for (int place = 0; place < WideTree::width; ++place) {
            if (node.children[place] >= 0) continue;
            const auto [first, count] = tree.leaves[~node.children[place]];
            const Box box = node.box(place);
            const std::optional<Sleeve> sleeve = sleeve_around(triangles.subspan(first, count), box);
            all += half_area(box);
            if (!sleeve) continue;
            sleeved += half_area(box);
            auto& rows = sleeves[index].rows;
            for (int axis = 0; axis < 3; ++axis) {
                rows[Sleeves::point + axis][place] = sleeve->point[axis];
                rows[Sleeves::axis + axis][place] = sleeve->axis[axis];
            }
            rows[Sleeves::square_radius][place] = sleeve->radius * sleeve->radius;
        }
    }
    return sleeved > least_share * all ? sleeves : std::vector<Sleeves>();
}

}  // namespace rastile::detail
