#pragma once

#include <atomic>
#include <glm/vec2.hpp>

#include "base/lazy.hpp"
#include "texture/alpha_profile.hpp"
#include "texture/mip_reducer.hpp"

namespace rastile::detail {

/// Rows run from the bottom up, inside a one-texel border that repeats the opposite side.
/// A 2×2 footprint therefore never wraps.
struct MipLevel {
    float width, height;
    std::int32_t first;   ///< The index of the border's bottom-left texel.
    std::int32_t stride;  ///< Texels from one row to the next.
};

/// A texture's levels, of which only what frames have read is in memory.
///
/// All levels share one array, the coarsest first. A leading part of it is complete. Beyond that, single pages are
/// filled, so a few magnified fragments do not cost a whole level. A sampler that finds a page missing asks for it, and
/// its tile is drawn again after `load_wanted`. A texel's value never depends on when it was made.
///
/// Any thread may call any member.
class MipChain {
public:
    /// Reads the pixels once, which throws if they are damaged, and meanwhile builds the levels of up to
    /// `kept_texels`. Without that, it reads nothing yet, and `source` must have no alpha that counts.
    MipChain(PixelSource source, const TexelRules& rules, std::optional<std::size_t> kept_texels);
    /// Throws unless `given` holds every level, from the finest on.
    MipChain(std::span<const Pixels> given, ColorSpace space);

    const std::vector<MipLevel>& levels() const { return levels_; }
    glm::vec2 size() const { return {levels_[0].width, levels_[0].height}; }
    const AlphaProfile& alpha() const { return alpha_; }
    bool is_wide() const { return source_.format.is_wide; }
    /// The same image with its alpha ignored, and so with the colours under its holes.
    const MipChain& opaque() const { return opaque_ ? *opaque_ : *this; }
    /// With `keeps_levels`, the same image as if its bytes were linear. That is made when it is first needed.
    const MipChain& filtered_as(bool keeps_levels) const {
        return keeps_levels && rules_.space == ColorSpace::srgb ? levels_twin() : *this;
    }

    /// Every texel before this index is there.
    std::int32_t complete_end() const { return complete_end_.load(std::memory_order_acquire); }
    bool is_complete() const { return complete_end() == texel_count_; }
    bool has_whole(const MipLevel& level) const { return level.first < complete_end(); }
    /// Whether the texel at `index`, and the one to its right, are there. If not, they are now wanted.
    bool has_or_wants(std::int32_t index) const {
        const bool has_first = has_or_wants_page(index >> page_bits);
        return has_or_wants_page((index + 1) >> page_bits) && has_first;
    }
    /// To be read after the checks above.
    const Texel* texels() const { return texels_.load(std::memory_order_acquire); }

    /// Linear, from its last level. It is white until that has been made.
    glm::vec3 mean_color() const {
        const std::int32_t index = levels_.back().first + levels_.back().stride + 1;
        return index < complete_end() ? glm::vec3(std::bit_cast<glm::u16vec4>(texels()[index])) / 65535.0F
                                      : glm::vec3(1);
    }

    /// Throws if the pixels can no longer be had.
    void load_wanted() const;
    void load_all() const;
    /// How much work `load_wanted` may be.
    std::size_t pixel_count() const { return source_.format.pixel_count(); }

private:
    static constexpr int page_bits = 9, page_texels = 1 << page_bits;
    enum PageState : std::uint8_t { absent, wanted, loading, present };
    struct FreeBlock {
        void operator()(Texel* block) const { free_block(block); }
    };

    bool has_or_wants_page(std::int32_t page) const {
        PageState state = pages_[page].load(std::memory_order_acquire);
        if (state == absent) pages_[page].compare_exchange_strong(state, wanted);
        return state == present;
    }

    const MipChain& levels_twin() const;
    Pixels encoded(const MipLevel& level) const;
    void lay_out();
    std::int32_t end_of(int level) const;
    std::span<std::atomic<PageState>> pages_of(int level) const;
    int finest_complete() const;
    Texel* make_room(int finest, int finest_whole) const;
    void build(int finest, int finest_whole, AlphaSurvey* survey) const;
    void reduce_in_bands(int finest, int coarsest, int finest_whole, MipReducer::Sink store) const;
    bool is_loading(int level, int y, int count) const;
    void store_row(Texel* texels, const MipLevel& level, int y, std::span<const Texel> row, bool is_whole) const;
    void fill_holes(Texel* texels, int level) const;

    mutable PixelSource source_;  // its pixels are let go once every level is there
    TexelRules rules_;
    AlphaProfile alpha_;
    bool has_given_levels_ = false;
    int skipped_levels_ = 0;  // of an image that is past the size limit
    std::vector<MipLevel> levels_;
    std::int32_t texel_count_ = 0;
    std::unique_ptr<MipChain> opaque_;
    LazyMember<std::unique_ptr<MipChain>> levels_twin_;

    mutable ForkSafeMutex building_;
    mutable std::vector<std::atomic<PageState>> pages_;
    mutable std::atomic<std::int32_t> complete_end_ = 0;
    mutable std::atomic<const Texel*> texels_ = nullptr;
    // Other threads may still read the first block once the second, which has room for everything, replaces it.
    mutable std::unique_ptr<Texel, FreeBlock> coarse_block_, whole_block_;
    mutable int loads_ = 0;
};

}  // namespace rastile::detail
