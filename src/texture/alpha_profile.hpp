#pragma once

#include <optional>

#include "texture/pixels.hpp"

namespace rastile::detail {

/// What a texture's alpha is like.
struct AlphaProfile {
    std::uint8_t least = 255;
    bool is_graded = false;  ///< It is not nearly two-valued.
    /// The first mip level in which a cut-out has lost its thin parts, or its narrow gaps.
    std::optional<int> thin_level{};

    bool has_holes() const { return least < 128; }
};

/// Gathers an image's alpha a row at a time. An opaque image costs it no memory.
class AlphaSurvey {
public:
    explicit AlphaSurvey(const PixelFormat& format) : format_(format) {}

    void add_row(int y, const std::uint8_t* row);
    AlphaProfile finish();

private:
    PixelFormat format_;
    Pixels plane_;
    std::uint8_t least_ = 255;
};

}  // namespace rastile::detail
