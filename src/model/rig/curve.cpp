// The interpolation is that of the glTF 2.0 specification, appendix C.
#include "model/rig/curve.hpp"

#include "base/portable_math.hpp"

namespace rastile::detail {
namespace {

/// The weights of two unit quaternions, along the shorter arc.
glm::dvec2 spherical_weights(const float* from, const float* to, double t) {
    double cosine = 0;
    for (int k = 0; k < 4; ++k) cosine += double{from[k]} * to[k];
    const double sign = cosine < 0 ? -1 : 1, sine = std::sqrt(std::max(1 - cosine * cosine, 0.0));
    if (sine < 1e-2) return {1 - t, t * sign};
    const double degrees = atan2_degrees(sine, std::abs(cosine));
    return {sin_degrees(degrees * (1 - t)) / sine, sin_degrees(degrees * t) / sine * sign};
}

}  // namespace

void Curve::sample(double seconds, std::vector<float>& value) const {
    const std::size_t parts = interpolation == Interpolation::cubic ? 3 : 1,
                      width = values->size() / times->size() / parts;
    // The keys are floats, so the time is too: a step at 0.1 must have been taken at 0.1.
    const std::size_t next =
        std::ranges::upper_bound(*times, static_cast<float>(std::clamp(seconds, -1e30, 1e30))) - times->begin();
    const float* from = &(*values)[((std::max<std::size_t>(next, 1) - 1) * parts + parts / 2) * width];
    value.assign(from, from + width);
    if (next == 0 || next == times->size() || interpolation == Interpolation::step) return;

    const float* to = from + parts * width;
    const double span = double{(*times)[next]} - (*times)[next - 1],
                 t = std::clamp((seconds - (*times)[next - 1]) / span, 0.0, 1.0);
    if (interpolation == Interpolation::linear) {
        const glm::dvec2 weights = is_rotation ? spherical_weights(from, to, t) : glm::dvec2(1 - t, t);
        for (std::size_t k = 0; k < width; ++k) value[k] = static_cast<float>(from[k] * weights.x + to[k] * weights.y);
        return;
    }
    const double eased = t * t * (3 - 2 * t), leaving = span * t * (1 - t) * (1 - t), arriving = span * t * t * (t - 1);
    for (std::size_t k = 0; k < width; ++k)
        value[k] = static_cast<float>(from[k] * (1 - eased) + to[k] * eased + from[width + k] * leaving +
                                      from[2 * width + k] * arriving);
}

}  // namespace rastile::detail
