// Puts a block's probes on its surfaces. Seen along the axis that a triangle faces, the lattice is a grid of columns,
// and the triangle offers each column its point that is nearest to the middle.
#include "base/portable_math.hpp"
#include "transport/probes/probe.hpp"

namespace rastile::detail {
namespace {

constexpr int block_side = ProbeBlock::side, facing_count = 6;

float cross(const glm::vec2& a, const glm::vec2& b) { return a.x * b.y - a.y * b.x; }

/// A triangle seen along one axis, in cells.
struct FlatTriangle {
    glm::vec2 corner, edge1, edge2;

    glm::vec2 at(const glm::vec2& weights) const { return corner + edge1 * weights.x + edge2 * weights.y; }

    /// Whether one of its edges has the whole square of side 1 on its outside, with room for rounding.
    bool misses_cell_at(const glm::vec2& middle) const {
        constexpr float half_side = 0.52F;
        const float turn = cross(edge1, edge2) < 0 ? -1 : 1;
        const auto is_outside = [&](const glm::vec2& from, const glm::vec2& edge) {
            return cross(middle - from, edge) * turn > (std::abs(edge.x) + std::abs(edge.y)) * half_side;
        };
        return is_outside(corner, edge1) || is_outside(corner + edge1, edge2 - edge1) ||
               is_outside(corner + edge2, -edge2);
    }

    /// The weights of its point that is nearest to `target`, but a little way in from its edges: a probe in the very
    /// corner of two walls would see through one of them.
    glm::vec2 nearest(const glm::vec2& target) const {
        const glm::vec2 offset = target - corner;
        glm::vec2 best = glm::vec2(cross(offset, edge2), cross(edge1, offset)) / cross(edge1, edge2);
        if (best.x >= 0 && best.y >= 0 && best.x + best.y <= 1) return best;
        const auto along = [](const glm::vec2& from, const glm::vec2& edge) {
            return within(glm::dot(from, edge) / glm::dot(edge, edge), 0, 1);
        };
        const float third = along(offset - edge1, edge2 - edge1);
        float least = std::numeric_limits<float>::infinity();
        best = {0, 0};
        for (const glm::vec2 weights :
             {glm::vec2(along(offset, edge1), 0), {0, along(offset, edge2)}, {1 - third, third}}) {
            const glm::vec2 gap = at(weights) - target;
            if (glm::dot(gap, gap) < least) least = glm::dot(gap, gap), best = weights;
        }
        constexpr float inset = 0.15F, most_of_the_way = 0.5F;
        const glm::vec2 centroid(1 / 3.0F);
        return glm::mix(best, centroid, within(inset / glm::length(at(centroid) - at(best)), 0, most_of_the_way));
    }
};

struct Offer {
    float flaw;
    std::uint32_t instance;
    const RayTriangle* triangle;
    glm::vec2 weights;
    glm::vec3 side;
    int ray_set;
};

/// Bayer's matrix, which keeps numbers that are close far apart.
int ray_set_of(const glm::ivec2& column) {
    constexpr std::array<int, 16> order{0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5};
    static_assert(order.size() == SkyRays::set_count);
    return order[(column.y & 3) * 4 + (column.x & 3)];
}

class BlockSurvey {
public:
    BlockSurvey(float cell_size, const glm::ivec3& place, bool is_back)
        : cells_per_unit_(1 / cell_size), first_(place * block_side), is_back_(is_back) {}

    void add(const RayInstance& instance, std::uint32_t index, const RayTriangle& triangle) {
        if (is_repeated(index, triangle)) return;
        const PlacedTriangle placed(instance, triangle);
        const glm::vec3 side = is_back_ != instance.mirrors ? -placed.normal : placed.normal, size = glm::abs(side);
        const int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
        if (size[axis] == 0) return;
        const int across = (axis + 1) % 3, down = (axis + 2) % 3, facing = 2 * axis + (side[axis] < 0 ? 1 : 0);
        const glm::vec3 corner = placed.corner * cells_per_unit_ - glm::vec3(first_);
        const glm::vec3 edge1 = placed.edge1 * cells_per_unit_, edge2 = placed.edge2 * cells_per_unit_;
        const glm::vec3 least = corner + glm::min(glm::min(edge1, edge2), 0.0F),
                        most = corner + glm::max(glm::max(edge1, edge2), 0.0F);
        const glm::ivec3 low = glm::max(cell_holding(least, 1), 0),
                         high = glm::min(cell_holding(most, 1), block_side - 1);
        if (low[axis] > high[axis]) return;

        const FlatTriangle flat{
            {corner[across], corner[down]}, {edge1[across], edge1[down]}, {edge2[across], edge2[down]}};
        const auto slot_of = [&](const glm::ivec3& cell) {
            return ((cell.z * block_side + cell.y) * block_side + cell.x) * facing_count + facing;
        };
        // Of two layers, the outer one is the one that shows.
        constexpr float flaw_per_depth = 0.2F;
        const float outward = side[axis] < 0 ? -1 : 1;
        if (low == high && chosen[slot_of(low)] != 0) {
            // Most triangles of a fine mesh can be seen from their boxes to lose.
            constexpr float rounding = 1e-3F;
            const glm::vec3 middle = glm::vec3(low) + 0.5F;
            glm::vec3 gap = glm::max(glm::max(least - middle, middle - most), 0.0F);
            gap[axis] = 0;
            const float outermost = std::max(outward * least[axis], outward * most[axis]);
            if (glm::dot(gap, gap) - flaw_per_depth * outermost - rounding > offers[chosen[slot_of(low)] - 1].flaw)
                return;
        }
        for (glm::ivec2 column(0, low[down]); column.y <= high[down]; ++column.y) {
            for (column.x = low[across]; column.x <= high[across]; ++column.x) {
                const glm::vec2 middle = glm::vec2(column) + 0.5F;
                if (flat.misses_cell_at(middle)) continue;
                const glm::vec2 weights = flat.nearest(middle);
                const glm::vec3 point = corner + edge1 * weights.x + edge2 * weights.y;
                const glm::ivec3 cell = cell_holding(point, 1);
                if (cell[across] != column.x || cell[down] != column.y || cell[axis] < 0 || cell[axis] >= block_side)
                    continue;
                const glm::vec2 gap = flat.at(weights) - middle;
                const float flaw = glm::dot(gap, gap) - flaw_per_depth * (outward * point[axis]);
                offer(slot_of(cell), {flaw, index, &triangle, weights, side, ray_set_of(column)});
            }
        }
    }

    std::vector<Offer> offers;
    /// By cell and facing: the place of the best offer, from 1.
    std::array<std::uint16_t, std::size_t{block_side} * block_side * block_side * facing_count> chosen{};

private:
    /// A sliver comes once for each of its slices, and would offer the same each time.
    bool is_repeated(std::uint32_t instance, const RayTriangle& triangle) {
        const Seen seen{triangle.vertices, triangle.corners, instance};
        const auto address =
            static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(triangle.vertices) / sizeof(MeshVertex));
        return std::exchange(seen_[((triangle.corners + address + instance) * 0x9E3779B9U) >> 23], seen) == seen;
    }

    void offer(int slot, const Offer& offered) {
        if (chosen[slot] == 0) {
            offers.push_back(offered);
            chosen[slot] = static_cast<std::uint16_t>(offers.size());
        } else if (Offer& best = offers[chosen[slot] - 1]; offered.flaw < best.flaw) {
            best = offered;
        }
    }

    struct Seen {
        const MeshVertex* vertices;
        std::uint32_t corners, instance;

        bool operator==(const Seen&) const = default;
    };

    std::array<Seen, 512> seen_{};
    float cells_per_unit_;
    glm::ivec3 first_;
    bool is_back_;
};

}  // namespace

ProbeBlock::ProbeBlock(const ViewContext& view, float cell_size, const glm::ivec3& place, bool is_back) {
    constexpr float margin = 0.01F, least_detail = 0.4F;  // in cells
    const RayScene& scene = *view.ray_scene;
    BlockSurvey survey(cell_size, place, is_back);
    const Box region{(glm::vec3(place * side) - margin) * cell_size,
                     (glm::vec3((place + 1) * side) + margin) * cell_size};
    scene.for_each_near(region, least_detail * cell_size, [&](std::uint32_t instance, const RayTriangle& triangle) {
        survey.add(scene.instances[instance], instance, triangle);
    });
    if (survey.offers.empty()) return;

    probes_ = std::make_unique<Probe[]>(survey.offers.size());
    starts_.resize(survey.chosen.size() / facing_count + 1);
    rows_.resize(6 * survey.offers.size() + max_lanes);
    std::uint16_t count = 0;
    for (std::size_t cell = 0; cell + 1 < starts_.size(); starts_[++cell] = count) {
        for (const std::uint16_t chosen : std::span(survey.chosen).subspan(cell * facing_count, facing_count)) {
            if (chosen == 0) continue;
            const Offer& offer = survey.offers[chosen - 1];
            Probe& probe = probes_[count++];
            probe.point = {scene, offer.instance, *offer.triangle, offer.weights, offer.side};
            probe.normal = probe.point.smooth_normal(*view.draws);
            probe.cell_size = cell_size;
            probe.ray_set = offer.ray_set;
            for (int axis = 0; axis < 3; ++axis) {
                rows_[(positions + axis) * survey.offers.size() + count - 1] = probe.point.position[axis];
                rows_[(normals + axis) * survey.offers.size() + count - 1] = probe.normal[axis];
            }
        }
    }
}

}  // namespace rastile::detail
