#include "model/triangulate.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <numeric>
#include <tuple>
#include <utility>

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

using Index = std::uint32_t;
using Triangle = std::array<glm::dvec2, 3>;

/// Positive if the three turn left.
double turn(const glm::dvec2& a, const glm::dvec2& b, const glm::dvec2& c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/// The corners that can block an ear, in a k-d tree, which keeps large polygons far from quadratic time.
class Blockers {
public:
    Blockers(std::span<const glm::dvec2> points, std::vector<Index> corners)
        : points_(points), order_(std::move(corners)), nodes_(order_.size()), place_(points.size(), absent) {
        build(0, order_.size(), 0);
    }

    void remove(Index corner) {
        const std::size_t place = std::exchange(place_[corner], absent);
        for (std::size_t begin = 0, end = order_.size(); place != absent;) {
            const std::size_t middle = (begin + end) / 2;
            --nodes_[middle].left;
            if (place == middle) return;
            place < middle ? end = middle : begin = middle + 1;
        }
    }

    /// Whether one lies in or on the triangle. Its own corners do not count: a keyhole polygon repeats them.
    bool touch(const Triangle& triangle) const { return touch(triangle, 0, order_.size()); }

private:
    struct Node {
        glm::dvec2 low, high;
        std::size_t left;  ///< How many corners below it are still there.
    };
    static constexpr std::size_t absent = -1;

    /// The axes take turns. Always splitting the longer side would let a sliver along a thin polygon meet every node.
    void build(std::size_t begin, std::size_t end, int axis) {
        if (begin == end) return;
        const std::size_t middle = (begin + end) / 2;
        Node& node = nodes_[middle] = {points_[order_[begin]], points_[order_[begin]], end - begin};
        for (std::size_t i = begin; i < end; ++i)
            node.low = glm::min(node.low, points_[order_[i]]), node.high = glm::max(node.high, points_[order_[i]]);
        if (node.high[axis] == node.low[axis]) axis = 1 - axis;
        const std::span range = std::span(order_).subspan(begin, end - begin);
        std::ranges::nth_element(range, range.begin() + std::ssize(range) / 2, {},
                                 [&](Index corner) { return points_[corner][axis]; });
        place_[order_[middle]] = middle;
        build(begin, middle, 1 - axis);
        build(middle + 1, end, 1 - axis);
    }

    static bool overlaps(const Triangle& t, const glm::dvec2& low, const glm::dvec2& high) {
        if (glm::any(glm::lessThan(glm::max(t[0], glm::max(t[1], t[2])), low)) ||
            glm::any(glm::greaterThan(glm::min(t[0], glm::min(t[1], t[2])), high)))
            return false;
        for (int i = 0; i < 3; ++i) {
            const glm::dvec2 &from = t[i], &to = t[(i + 1) % 3];
            if (turn(from, to, {to.y > from.y ? low.x : high.x, to.x > from.x ? high.y : low.y}) < 0) return false;
        }
        return true;
    }

    bool touch(const Triangle& triangle, std::size_t begin, std::size_t end) const {
        if (begin == end) return false;
        const std::size_t middle = (begin + end) / 2;
        const Node& node = nodes_[middle];
        if (node.left == 0 || !overlaps(triangle, node.low, node.high)) return false;
        const glm::dvec2& point = points_[order_[middle]];
        const bool is_own_corner = std::ranges::find(triangle, point) != triangle.end();
        if (is_own_corner && node.low == node.high) return false;
        if (place_[order_[middle]] != absent && !is_own_corner && overlaps(triangle, point, point)) return true;
        return touch(triangle, begin, middle) || touch(triangle, middle + 1, end);
    }

    std::span<const glm::dvec2> points_;
    std::vector<Index> order_;
    std::vector<Node> nodes_;
    std::vector<std::size_t> place_;
};

/// Ear clipping, for a counter-clockwise polygon. Cutting an ear changes only its two neighbours, so only they
/// are looked at again.
class EarClipper {
public:
    explicit EarClipper(std::span<const glm::dvec2> points)
        : points_(points), before_(points.size()), after_(points.size()), is_cut_(points.size()), left_(points.size()) {
        for (Index i = 0; i < left_; ++i) after_[i] = (i + 1) % left_, before_[(i + 1) % left_] = i;
    }

    void run(std::vector<glm::uvec3>& triangles) {
        std::vector<Index> reflex;
        for (Index i = 0; i < left_; ++i) {
            if (!is_convex(i)) reflex.push_back(i);
        }
        Blockers blockers(points_, std::move(reflex));
        // Only a polygon that touches or crosses itself runs out of ears. After a few more rounds, any corner will do.
        int rounds_left = 8;
        for (Index any = 0; left_ > 2;) {
            const bool is_forced = waiting_.empty() && (!std::exchange(has_progress_, false) || --rounds_left < 0);
            if (waiting_.empty()) queue_from(any, is_forced ? 1 : left_);
            const Index corner = waiting_.front();
            waiting_.pop_front();
            if (is_cut_[corner] || !(is_forced || is_ear(corner, blockers))) continue;
            triangles.emplace_back(before_[corner], corner, after_[corner]);
            any = after_[corner];
            cut(corner, blockers);
        }
    }

private:
    Triangle ear_at(Index corner) const { return {points_[before_[corner]], points_[corner], points_[after_[corner]]}; }
    bool is_convex(Index corner) const { return std::apply(turn, ear_at(corner)) > 0; }

    bool is_ear(Index corner, const Blockers& blockers) const {
        const Triangle ear = ear_at(corner);
        const bool is_spike = std::apply(turn, ear) == 0 && glm::dot(ear[0] - ear[1], ear[2] - ear[1]) >= 0;
        return is_spike || (is_convex(corner) && !blockers.touch(ear));
    }

    void queue_from(Index corner, std::size_t count) {
        for (; count > 0; --count, corner = after_[corner]) waiting_.push_back(corner);
    }

    void cut(Index corner, Blockers& blockers) {
        after_[before_[corner]] = after_[corner];
        before_[after_[corner]] = before_[corner];
        is_cut_[corner] = has_progress_ = true;
        --left_;
        blockers.remove(corner);
        for (const Index neighbour : {before_[corner], after_[corner]}) {
            if (is_convex(neighbour)) blockers.remove(neighbour);
            waiting_.push_back(neighbour);
        }
    }

    std::span<const glm::dvec2> points_;
    std::vector<Index> before_, after_;
    std::vector<bool> is_cut_;
    std::deque<Index> waiting_;
    std::size_t left_;
    bool has_progress_ = true;
};

/// Along the diagonal that stays inside or, if both do, the shorter; of equal ones, that through the `least` corner.
/// Users pin triangle IDs, and for a rectangle the last bit decides, so even the order of the sums must stay.
void split_quad(std::span<const glm::dvec3> p, Index least, std::vector<glm::uvec3>& triangles) {
    const auto stays_inside = [&](int from) {
        const glm::dvec3 diagonal = p[from + 2] - p[from];
        return glm::dot(glm::cross(p[from + 1] - p[from], diagonal),
                        glm::cross(diagonal, p[(from + 3) % 4] - p[from])) > 0;
    };
    const double first = glm::dot(p[2] - p[0], p[2] - p[0]), second = glm::dot(p[3] - p[1], p[3] - p[1]);
    bool takes_first = first != second ? first < second : least % 2 == 0;
    if (stays_inside(0) != stays_inside(1)) takes_first = stays_inside(0);
    triangles.push_back(takes_first ? glm::uvec3(0, 1, 2) : glm::uvec3(0, 1, 3));
    triangles.push_back(takes_first ? glm::uvec3(0, 2, 3) : glm::uvec3(1, 2, 3));
}

/// The polygon seen along its normal's largest axis, counter-clockwise and relative to its first corner.
std::vector<glm::dvec2> flatten(std::span<const glm::dvec3> polygon, std::span<const Index> order) {
    const glm::dvec3& origin = polygon[order[0]];
    glm::dvec3 normal(0);
    for (std::size_t i = 2; i < order.size(); ++i)
        normal += glm::cross(polygon[order[i - 1]] - origin, polygon[order[i]] - origin);
    const glm::dvec3 size = glm::abs(normal);
    const int axis = size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2;
    const int u = (axis + (normal[axis] < 0 ? 2 : 1)) % 3, v = 3 - axis - u;
    std::vector<glm::dvec2> points;
    for (const Index corner : order)
        points.emplace_back(polygon[corner][u] - origin[u], polygon[corner][v] - origin[v]);
    return points;
}

}  // namespace

void triangulate(std::span<const glm::dvec3> polygon, std::vector<glm::uvec3>& triangles) {
    triangles.clear();
    const auto count = static_cast<Index>(polygon.size());
    const auto is_usable = [](const glm::dvec3& point) { return is_finite(glm::vec3(point)); };
    if (count == 3 || !std::ranges::all_of(polygon, is_usable)) {
        for (Index i = 2; i < count; ++i) triangles.emplace_back(0, i - 1, i);
        return;
    }
    const auto least = static_cast<Index>(std::ranges::min_element(polygon, comes_before) - polygon.begin());
    if (count == 4) return split_quad(polygon, least, triangles);

    const bool is_reversed = comes_before(polygon[(least + count - 1) % count], polygon[(least + 1) % count]);
    std::vector<Index> order(count);
    for (Index i = 0; i < count; ++i) order[i] = (least + (is_reversed ? count - i : i)) % count;
    const std::vector<glm::dvec2> points = flatten(polygon, order);
    EarClipper(points).run(triangles);
    for (glm::uvec3& t : triangles)
        t = is_reversed ? glm::uvec3(order[t.z], order[t.y], order[t.x])
                        : glm::uvec3(order[t.x], order[t.y], order[t.z]);
}

}  // namespace rastile::detail
