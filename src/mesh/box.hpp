#pragma once

#include <algorithm>
#include <glm/common.hpp>
#include <glm/vec3.hpp>
#include <limits>

namespace rastile::detail {

template <class Vector>
struct BoxOf {
    Vector low{std::numeric_limits<typename Vector::value_type>::infinity()};
    Vector high = -low;

    bool empty() const { return !(low.x <= high.x); }
    Vector centre() const { return (low + high) / Vector(2); }
    Vector corner(int index) const {
        return {index & 1 ? high.x : low.x, index & 2 ? high.y : low.y, index & 4 ? high.z : low.z};
    }
    auto longest_side() const { return glm::max(glm::max(high.x - low.x, high.y - low.y), high.z - low.z); }
    bool touches(const BoxOf& other) const {
        return low.x <= other.high.x && low.y <= other.high.y && low.z <= other.high.z && other.low.x <= high.x &&
               other.low.y <= high.y && other.low.z <= high.z;
    }
    void add(const Vector& point) { add({point, point}); }
    void add(const BoxOf& other) {
        // GLM's own go through a pointer to a function, which is not always inlined.
        low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y), std::min(low.z, other.low.z)};
        high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y), std::max(high.z, other.high.z)};
    }
};
using Box = BoxOf<glm::vec3>;
using WorldBox = BoxOf<glm::dvec3>;

}  // namespace rastile::detail
