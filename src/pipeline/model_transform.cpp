#include "rastile/pipeline/model_transform.hpp"

#include <algorithm>

#include "base/standard_floats.hpp"
#include "pipeline/affine.hpp"

namespace rastile {

ModelTransform::ModelTransform(const glm::dmat4& model_to_world) : model_to_world_(model_to_world) {
    const detail::StandardFloats floats;
    detail::check_affine(model_to_world, "model");
}

glm::dvec3 ModelTransform::apply(const glm::dvec3& model_position) const {
    const detail::StandardFloats floats;
    return detail::transform_point(model_to_world_, model_position);
}

glm::dvec3 ModelTransform::invert(const glm::dvec3& world_position) const {
    const detail::StandardFloats floats;
    return detail::transform_point(detail::checked_inverse(model_to_world_, "model"), world_position);
}

glm::dmat3 ModelTransform::normal_matrix() const {
    const detail::StandardFloats floats;
    // The cofactors are the inverse transpose up to scale, and still exist when one axis is scaled to nothing.
    const glm::dvec3 x = model_to_world_[0], y = model_to_world_[1], z = model_to_world_[2];
    const glm::dmat3 cofactors(glm::cross(y, z), glm::cross(z, x), glm::cross(x, y));
    const double size =
        std::max({glm::length(cofactors[0]), glm::length(cofactors[1]), glm::length(cofactors[2]), 1e-300});
    return cofactors / (mirrors() ? -size : size);
}

bool ModelTransform::mirrors() const { return detail::linear_determinant(model_to_world_) < 0; }

}  // namespace rastile
