#pragma once

#include <array>
#include <span>

#include "rastile/texture.hpp"
#include "texture/pixels.hpp"
#include "texture/texel_rows.hpp"

namespace rastile::detail {

/// How pixels become texels.
struct TexelRules {
    ColorSpace space = ColorSpace::srgb;
    bool keeps_alpha = true;
    bool weighs_by_alpha = false;  ///< In a mean, a colour counts as much as it shows.
};

/// Turns an image's rows into the rows of its mip levels as they arrive, and holds only three of each.
/// Level 0 is the image itself. The rows of a level count from the bottom.
class MipReducer {
public:
    using Sink = FunctionRef<void(int level, int y, std::span<const Texel> row)>;

    /// `sink` gets the levels from `finest` to `coarsest`.
    MipReducer(const PixelFormat& format, const TexelRules& rules, int finest, int coarsest, Sink sink);

    /// `y` counts from the top, without gaps. The first must start a row of the coarsest level.
    void add_row(int y, const std::uint8_t* pixels);
    /// Instead, for a level that has been made already. Its rows come from the top down.
    void add_texels(int level, int y, std::span<const Texel> row);

private:
    struct Level {
        int width, height;
        Buffer<Texel> rows;

        Texel* row(int y) { return &rows[std::size_t{1} * (y % 3) * width]; }
    };

    void convert(const std::uint8_t* pixels, Texel* texels) const;
    template <int Channels>
    void convert_bytes(const std::uint8_t* pixels, Texel* texels) const;
    template <int Channels>
    void convert_and_halve(const std::uint8_t* lower, const std::uint8_t* upper, Texel* texels) const;
    void halve(Level& from, int y, Level& to) const;
    void pass_on(int level, int y);

    bool needs_no_table() const { return rules_.space == ColorSpace::linear && format_.channels >= 3; }

    Simd simd_;
    PixelFormat format_;
    TexelRules rules_;
    int finest_;
    Sink sink_;
    std::vector<Level> levels_;
    std::array<std::uint16_t, 256> table_{};
    Buffer<std::uint8_t> waiting_row_;  // in use if level 0 is passed over
};

}  // namespace rastile::detail
