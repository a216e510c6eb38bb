#include "mesh/coplanar.hpp"

#include <algorithm>
#include <bit>

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

// An automatic search takes the largest triangles, where a fight shows most, and so few that loading hardly notices.
constexpr std::size_t least_searched = 512, triangles_per_searched = 128, pairs_per_searched = 256;

class CoplanarSearch {
public:
    CoplanarSearch(const FaceGeometry& geometry, Coplanar search) : geometry_(geometry) {
        const glm::dvec3 reach = glm::max(glm::abs(geometry.box.low), glm::abs(geometry.box.high));
        size_ = std::max({reach.x, reach.y, reach.z});
        tolerance_ = 2e-6 * size_;  // as far as six printed digits can be off
        const std::size_t count = geometry.triangles.size();
        choose_candidates(search == Coplanar::all ? count : least_searched + count / triangles_per_searched);
        if (search != Coplanar::all) pairs_left_ = pairs_per_searched * std::max(candidates_.size(), least_searched);
    }

    Buffer<std::uint8_t> run() {
        constexpr double same_plane = 1e-4;
        std::ranges::sort(candidates_, {}, [](const Candidate& c) { return std::pair(c.plane_key, c.triangle); });
        for (std::size_t begin = 0, end = 1; begin < candidates_.size(); begin = end++) {
            while (end < candidates_.size() && candidates_[end].plane_key - candidates_[end - 1].plane_key < same_plane)
                ++end;
            sweep(begin, end);
        }
        return overlaps_.empty() ? Buffer<std::uint8_t>() : assign_layers();
    }

private:
    struct Candidate {
        std::uint32_t triangle;
        double plane_key;  ///< Nearly equal within a plane, whichever way its triangles face.
        Box box;
        std::size_t face = 0;  ///< Triangles that join edge to edge are one face: a union-find forest.
    };
    using Corners = std::array<glm::dvec3, 3>;

    Corners corners_of(std::uint32_t triangle) const {
        const glm::uvec3& indices = geometry_.triangles[triangle];
        return {geometry_.positions[indices.x], geometry_.positions[indices.y], geometry_.positions[indices.z]};
    }
    static glm::dvec3 normal_of(const Corners& p) { return unit_or_zero(glm::cross(p[1] - p[0], p[2] - p[0])); }

    void choose_candidates(std::size_t most) {
        const std::span<const float> areas = geometry_.areas;
        float least_area = 0;
        if (most < areas.size()) {
            const std::size_t step = most / 64 | 1;
            std::vector<float> sample;
            for (std::size_t i = 0; i < areas.size(); i += step) sample.push_back(areas[i]);
            const auto last = sample.begin() + static_cast<std::ptrdiff_t>(std::min(most / step, sample.size() - 1));
            std::ranges::nth_element(sample, last, std::greater());
            least_area = std::max(*last, 0.0F);
        }
        for (std::uint32_t triangle = 0; triangle < areas.size(); ++triangle) {
            if (!(areas[triangle] > least_area)) continue;
            const Corners p = corners_of(triangle);
            const glm::dvec3 normal = normal_of(p), skew(0.41, 0.76, 0.17);
            Candidate& added = candidates_.emplace_back();
            added.triangle = triangle;
            added.plane_key = std::abs(glm::dot(normal, skew + p[0] / size_));
            for (const glm::dvec3& point : p) added.box.add(Box{point - tolerance_, point + tolerance_});
        }
    }

    /// Sweep and prune, along the longest side.
    void sweep(std::size_t begin, std::size_t end) {
        const std::span<Candidate> group(&candidates_[begin], end - begin);
        Box hull;
        for (const Candidate& candidate : group) hull.add(candidate.box);
        const glm::vec3 sides = hull.high - hull.low;
        const int axis = sides.x >= sides.y && sides.x >= sides.z ? 0 : sides.y >= sides.z ? 1 : 2;
        std::ranges::sort(group, {}, [&](const Candidate& c) { return std::pair(c.box.low[axis], c.triangle); });
        for (std::size_t i = begin; i < end; ++i) candidates_[i].face = i;
        if (group.size() == 1) return;
        for (std::size_t a = begin; a < end; ++a) {
            const Box& box = candidates_[a].box;
            for (std::size_t b = a + 1; b < end && candidates_[b].box.low[axis] <= box.high[axis] && pairs_left_ > 0;
                 ++b) {
                --pairs_left_;
                const Box& other = candidates_[b].box;
                if (glm::all(glm::lessThanEqual(glm::max(box.low, other.low), glm::min(box.high, other.high))))
                    relate(a, b);
            }
        }
    }

    /// Whether an edge of `a` has all of `b` on its outer side.
    bool separates(const Corners& a, const glm::dvec3& normal, const Corners& b) const {
        for (int k = 0; k < 3; ++k) {
            const glm::dvec3 inward = glm::cross(normal, a[(k + 1) % 3] - a[k]);
            const double depth =
                std::max({glm::dot(b[0] - a[k], inward), glm::dot(b[1] - a[k], inward), glm::dot(b[2] - a[k], inward)});
            if (depth <= 0 || depth * depth <= 16 * tolerance_ * tolerance_ * glm::dot(inward, inward)) return true;
        }
        return false;
    }

    void relate(std::size_t a, std::size_t b) {
        if (geometry_.areas[candidates_[a].triangle] < geometry_.areas[candidates_[b].triangle]) std::swap(a, b);
        const std::uint32_t larger = candidates_[a].triangle, smaller = candidates_[b].triangle;
        const Corners p = corners_of(larger), q = corners_of(smaller);
        const glm::dvec3 normal = normal_of(p);
        const auto is_in_plane = [&](const glm::dvec3& point) {
            return std::abs(glm::dot(point - p[0], normal)) <= 2 * tolerance_;
        };
        if (!std::ranges::all_of(q, is_in_plane)) return;
        const auto shared =
            std::ranges::count_if(q, [&](const glm::dvec3& point) { return std::ranges::count(p, point) > 0; });
        if (shared == 3) return;  // their depths are equal, and the rasterizer breaks that tie
        const bool agree = glm::dot(glm::cross(q[1] - q[0], q[2] - q[0]), normal) > 0;
        if (!separates(p, normal, q) && !separates(q, agree ? normal : -normal, p))
            return overlaps_.push_back({a, b, agree});
        const bool has_one_material =
            geometry_.materials.empty() || geometry_.materials[larger] == geometry_.materials[smaller];
        if (shared == 2 && agree && has_one_material) candidates_[face_of(a)].face = face_of(b);
    }

    std::size_t face_of(std::size_t index) {
        while (candidates_[index].face != index)
            index = candidates_[index].face = candidates_[candidates_[index].face].face;
        return index;
    }

    Buffer<std::uint8_t> assign_layers() {
        struct Face {
            double area = 0;
            std::uint32_t first = no_index;
            int layer = 1;

            /// The smaller comes first, and of two alike, the earlier.
            auto order() const {
                return std::pair(std::bit_cast<std::uint32_t>(static_cast<float>(area)) >> 10, first);
            }
        };
        std::vector<Face> faces(candidates_.size());
        for (std::size_t i = 0; i < candidates_.size(); ++i) {
            Face& face = faces[face_of(i)];
            face.area += geometry_.areas[candidates_[i].triangle];
            face.first = std::min(face.first, candidates_[i].triangle);
        }
        const auto face_at = [&](std::size_t index) -> Face& { return faces[face_of(index)]; };
        for (Overlap& overlap : overlaps_) {
            if (face_at(overlap.under).order() < face_at(overlap.over).order()) std::swap(overlap.under, overlap.over);
        }
        std::ranges::sort(overlaps_, {}, [&](const Overlap& overlap) { return face_at(overlap.under).order(); });
        for (const Overlap& overlap : overlaps_) {
            Face &under = face_at(overlap.under), &over = face_at(overlap.over);
            if (overlap.agree && &under != &over)
                under.layer = std::max(under.layer, std::min(over.layer + 1, layer_count - 1));
        }
        Buffer<std::uint8_t> layers(geometry_.triangles.size(), 0);
        for (const Overlap& overlap : overlaps_) {
            for (const std::size_t index : {overlap.under, overlap.over})
                layers[candidates_[index].triangle] = face_at(index).layer;
        }
        return layers;
    }

    struct Overlap {
        std::size_t under, over;
        bool agree;  ///< They face the same way.
    };

    const FaceGeometry& geometry_;
    double size_, tolerance_;
    std::size_t pairs_left_ = std::numeric_limits<std::size_t>::max();
    std::vector<Candidate> candidates_;
    std::vector<Overlap> overlaps_;
};

}  // namespace

Buffer<std::uint8_t> layer_coplanar_faces(const FaceGeometry& geometry, Coplanar search) {
    return CoplanarSearch(geometry, search).run();
}

}  // namespace rastile::detail
