#pragma once

#include <array>
#include <glm/vec2.hpp>

#include "rastile/pipeline/batch.hpp"

namespace rastile::detail {

inline constexpr int max_samples = 8;
inline constexpr int subpixel_bits = 8;
inline constexpr int half_pixel = subpixel_steps / 2;
static_assert(1 << subpixel_bits == subpixel_steps);

/// Where a pixel is sampled, in subpixel steps from its top-left corner.
struct SamplePattern {
    int count = 1;
    std::array<std::int32_t, max_samples> x{half_pixel}, y{half_pixel};
    int margin = half_pixel;  ///< No sample is closer than this to the pixel's border.

    /// Throws unless `samples` is 1, 4 or 8.
    static const SamplePattern& standard(int samples);
};

}  // namespace rastile::detail
