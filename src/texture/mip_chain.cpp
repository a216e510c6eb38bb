#include "texture/mip_chain.hpp"

#include <cmath>
#include <glm/ext/vector_uint3_sized.hpp>

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

/// A level of up to this many texels is built whole or not at all.
constexpr float small_level = 1 << 18;

constexpr int band_levels = 6, band_rows = 1 << band_levels;

}  // namespace

MipChain::MipChain(PixelSource source, const TexelRules& rules, std::optional<std::size_t> kept_texels)
    : source_(std::move(source)), rules_(rules) {
    lay_out();
    if (!kept_texels) return;
    const auto is_kept = [&](const MipLevel& level) {
        return level.width * level.height <= static_cast<float>(*kept_texels);
    };
    const auto finest_kept = static_cast<int>(std::ranges::find_if(levels_, is_kept) - levels_.begin());
    const bool builds = finest_kept < std::ssize(levels_);
    AlphaSurvey survey(rules.keeps_alpha ? source_.format : PixelFormat{.channels = 1});
    if (builds && !source_.held) {
        build(finest_kept, finest_kept, &survey);
    } else {
        source_.for_each_row([&](int y, const std::uint8_t* row) { survey.add_row(y, row); });
    }
    alpha_ = survey.finish();
    if (alpha_.thin_level) alpha_.thin_level = std::max(*alpha_.thin_level - skipped_levels_, 0);

    rules_.weighs_by_alpha = rules.space == ColorSpace::srgb && alpha_.has_holes();
    if (rules_.weighs_by_alpha) {
        opaque_ = std::make_unique<MipChain>(source_, TexelRules{rules.space, false}, std::nullopt);
        // What was built on the way took the image to have no holes.
        for (std::atomic<PageState>& page : pages_) page = absent;
        complete_end_ = 0;
    }
    if (builds && source_.held) build(finest_kept, finest_kept, nullptr);
    if (is_complete()) source_ = {source_.format};
}

MipChain::MipChain(std::span<const Pixels> given, ColorSpace space)
    : source_{given[0].format}, rules_{space}, has_given_levels_(true) {
    lay_out();
    if (given.size() != levels_.size())
        fail("a texture of this size has {} levels, not {}", levels_.size(), given.size());
    Texel* texels = make_room(0, 0);
    for (std::size_t i = 0; i < given.size(); ++i) {
        const MipLevel& level = levels_[i];
        if (glm::vec2(given[i].format.width, given[i].format.height) != glm::vec2(level.width, level.height))
            fail("level {} of the texture must be {}x{}", i, level.width, level.height);
        const auto store = [&](int /*level*/, int y, std::span<const Texel> row) {
            store_row(texels, level, y, row, true);
        };
        MipReducer reducer(given[i].format, rules_, 0, 0, store);
        given[i].for_each_row([&](int y, const std::uint8_t* row) { reducer.add_row(y, row); });
    }
    AlphaSurvey survey(source_.format);
    given[0].for_each_row([&](int y, const std::uint8_t* row) { survey.add_row(y, row); });
    alpha_ = survey.finish();
    for (std::atomic<PageState>& page : pages_) page = present;
    complete_end_ = texel_count_;
}

Pixels MipChain::encoded(const MipLevel& level) const {
    Pixels pixels({static_cast<int>(level.width), static_cast<int>(level.height), 4});
    const auto& encode = srgb_tables().encode;
    for (int y = 0; y < pixels.format.height; ++y) {
        const Texel* row = texels() + level.first + std::ptrdiff_t{pixels.format.height - y} * level.stride + 1;
        std::uint8_t* bytes = pixels.row(y);
        for (const Texel& texel : std::span(row, pixels.format.width)) {
            for (int channel = 0; channel < 3; ++channel)
                *bytes++ = encode[(texel[channel] * linear_white + 32767) / 65535];
            *bytes++ = static_cast<std::uint8_t>(texel.a >> 8);
        }
    }
    return pixels;
}

const MipChain& MipChain::levels_twin() const {
    return *levels_twin_.get([&] {
        // The pixels may be gone, but the levels have all that they held.
        load_all();
        std::vector<Pixels> given;
        for (const MipLevel& level : std::span(levels_).first(has_given_levels_ ? levels_.size() : 1))
            given.push_back(encoded(level));
        if (has_given_levels_) return std::make_unique<MipChain>(given, ColorSpace::linear);
        const std::size_t count = given[0].format.pixel_count();
        return std::make_unique<MipChain>(PixelSource::holding(std::move(given[0])), TexelRules{ColorSpace::linear},
                                          count);
    });
}

void MipChain::lay_out() {
    int width = source_.format.width, height = source_.format.height;
    for (;; width = std::max(width / 2, 1), height = std::max(height / 2, 1)) {
        if (std::max(width, height) > limits::image_side) {
            ++skipped_levels_;
            continue;
        }
        levels_.push_back({static_cast<float>(width), static_cast<float>(height), 0, width + 2});
        if (width == 1 && height == 1) break;
    }
    for (int level = static_cast<int>(levels_.size()) - 1; level >= 0; --level) {
        levels_[level].first = texel_count_;
        texel_count_ = end_of(level);
    }
    pages_ = std::vector<std::atomic<PageState>>(texel_count_ / page_texels);
}

/// No two levels share a page.
std::int32_t MipChain::end_of(int level) const {
    const MipLevel& shape = levels_[level];
    const std::int32_t end = shape.first + shape.stride * (static_cast<int>(shape.height) + 2);
    return (end + page_texels - 1) / page_texels * page_texels;
}

std::span<std::atomic<MipChain::PageState>> MipChain::pages_of(int level) const {
    return {pages_.begin() + levels_[level].first / page_texels, pages_.begin() + end_of(level) / page_texels};
}

int MipChain::finest_complete() const {
    return static_cast<int>(
        std::ranges::count_if(levels_, [&](const MipLevel& level) { return level.first >= complete_end(); }));
}

void MipChain::load_wanted() const {
    const std::lock_guard lock(building_);
    const int complete = finest_complete();
    int finest = complete, finest_whole = complete;
    // A texture that frames keep coming back to is worth more memory, to spare decoding it again.
    const float first_share = source_.held ? 0.8F : 0.25F;
    const float share_for_whole =
        loads_ == 0 ? first_share : std::ldexp(0.25F, -std::min(2 * loads_, source_.held ? 20 : 6));
    for (int level = complete - 1; level >= 0; --level) {
        std::ptrdiff_t asked = 0, in_use = 0;
        for (std::atomic<PageState>& page : pages_of(level)) {
            if (page == wanted) page = loading;
            asked += page == loading;
            in_use += page != absent;
        }
        if (asked == 0) continue;
        finest = level;
        // Filling a hole takes the level above it.
        const bool is_small = levels_[level].width * levels_[level].height <= small_level;
        if (is_small || rules_.weighs_by_alpha ||
            static_cast<float>(in_use) >= share_for_whole * static_cast<float>(pages_of(level).size()))
            finest_whole = level;
    }
    if (finest == complete) return;
    build(finest, finest_whole, nullptr);
    ++loads_;
}

void MipChain::load_all() const {
    const std::lock_guard lock(building_);
    if (!is_complete()) build(0, 0, nullptr);
}

Texel* MipChain::make_room(int finest, int finest_whole) const {
    const auto bytes = [](std::int32_t texels) { return sizeof(Texel) * texels; };
    if (texels_ == nullptr && finest == finest_whole) {
        auto& block = finest == 0 ? whole_block_ : coarse_block_;
        block.reset(static_cast<Texel*>(allocate_block(bytes(end_of(finest)))));
        texels_ = block.get();
        return block.get();
    }
    if (!whole_block_) {
        whole_block_.reset(static_cast<Texel*>(allocate_sparse_block(bytes(texel_count_))));
        std::copy_n(coarse_block_.get(), complete_end(), whole_block_.get());
    }
    texels_ = whole_block_.get();
    if (finest_whole < std::ssize(levels_)) prefer_huge_pages(whole_block_.get(), bytes(end_of(finest_whole)));
    return whole_block_.get();
}

/// Completes the levels from `finest_whole` on, and fills the pages that are loading in those from `finest` on.
void MipChain::build(int finest, int finest_whole, AlphaSurvey* survey) const {
    const int complete = finest_complete();
    Texel* texels = make_room(finest, finest_whole);
    const auto store = [&](int image_level, int y, std::span<const Texel> row) {
        const int level = image_level - skipped_levels_;
        store_row(texels, levels_[level], y, row, level >= finest_whole);
    };
    int from = finest + skipped_levels_;
    const int to = complete - 1 + skipped_levels_;
    if (from == 0 && source_.decode_finest) {
        MipReducer reducer(source_.format, rules_, 0, 0, store);
        source_.decode_finest([&](int y, const std::uint8_t* row) { reducer.add_row(y, row); });
        from = 1;
    }
    const bool has_bands = source_.held && skipped_levels_ == 0 && source_.format.height % band_rows == 0;
    if (from <= to && has_bands) {
        reduce_in_bands(from, to, finest_whole, store);
    } else if (from <= to) {
        MipReducer reducer(source_.format, rules_, from, to, store);
        source_.for_each_row([&](int y, const std::uint8_t* row) {
            if (survey != nullptr) survey->add_row(y, row);
            reducer.add_row(y, row);
        });
    }
    const int last = static_cast<int>(levels_.size()) - 1;
    for (int level = std::min(complete, last) - 1; rules_.weighs_by_alpha && level >= finest; --level)
        fill_holes(texels, level);

    for (int level = finest; level < complete; ++level) {
        for (std::atomic<PageState>& page : pages_of(level)) {
            if (level >= finest_whole || page == loading) page = present;
        }
    }
    if (finest_whole < complete) complete_end_ = end_of(finest_whole);
    if (is_complete()) source_.held.reset();
}

/// Pixels in memory can be reduced on all threads, and each band only from the finest level that is wanted of it.
void MipChain::reduce_in_bands(int finest, int coarsest, int finest_whole, MipReducer::Sink store) const {
    const PixelFormat& format = source_.format;
    const int last = std::min(coarsest, band_levels);
    const std::size_t last_width = std::max(format.width >> last, 1);
    // Levels beyond a band's are small, and so are wanted whole or not at all.
    const bool goes_on = coarsest > last && finest_whole <= coarsest;
    Buffer<Texel> last_level(goes_on ? last_width * (format.height >> last) : 0);
    const auto keep = [&](int level, int y, std::span<const Texel> row) {
        if (level >= finest) store(level, y, row);
        if (level == last && goes_on) std::ranges::copy(row, &last_level[y * last_width]);
    };
    parallel_for(format.height / band_rows, 1, [&](std::size_t band) {
        const int top = static_cast<int>(band) * band_rows, bottom = format.height - top - band_rows;
        int first = finest;
        while (first < finest_whole && first <= coarsest && !is_loading(first, bottom >> first, band_rows >> first))
            ++first;
        if (first > coarsest) return;
        MipReducer reducer(format, rules_, std::min(first, last), last, keep);
        for (int y = top; y < top + band_rows; ++y) reducer.add_row(y, source_.held->row(y));
    });
    if (!goes_on) return;
    MipReducer reducer(format, rules_, std::max(finest, last + 1), coarsest, store);
    for (int y = (format.height >> last) - 1; y >= 0; --y)
        reducer.add_texels(last, y, {&last_level[y * last_width], last_width});
}

/// Whether a page that is loading holds any of `count` rows from `y` up, or their copies in the border.
bool MipChain::is_loading(int level, int y, int count) const {
    const MipLevel& shape = levels_[level];
    const auto in_rows = [&](int first, int end) {
        return std::any_of(pages_.begin() + ((shape.first + first * shape.stride) >> page_bits),
                           pages_.begin() + ((shape.first + end * shape.stride - 1) >> page_bits) + 1,
                           [](const std::atomic<PageState>& page) { return page == loading; });
    };
    const int height = static_cast<int>(shape.height);
    return in_rows(y + 1, y + count + 1) || (y == 0 && in_rows(height + 1, height + 2)) ||
           (y + count == height && in_rows(0, 1));
}

void MipChain::store_row(Texel* texels, const MipLevel& level, int y, std::span<const Texel> row, bool is_whole) const {
    const int width = static_cast<int>(row.size()), height = static_cast<int>(level.height);
    const auto copy = [&](std::int32_t index, const Texel* from, int count) {
        while (count > 0) {
            const int length = std::min(count, page_texels - index % page_texels);
            // Other threads may be reading a page that is already there.
            const PageState state = pages_[index >> page_bits].load(std::memory_order_relaxed);
            if (is_whole ? state != present : state == loading) std::copy_n(from, length, texels + index);
            index += length;
            from += length;
            count -= length;
        }
    };
    const auto copy_to_row = [&](int bordered_y) {
        const std::int32_t start = level.first + bordered_y * level.stride;
        copy(start, &row.back(), 1);
        copy(start + 1, row.data(), width);
        copy(start + 1 + width, row.data(), 1);
    };
    copy_to_row(y + 1);
    if (y == 0) copy_to_row(height + 1);
    if (y == height - 1) copy_to_row(0);
}

/// Editors save black or white under zero alpha, which filtering would smear into a fringe. Such texels take the
/// colour of the visible ones nearby, which the coarser level has gathered.
void MipChain::fill_holes(Texel* texels, int level) const {
    const MipLevel &fine = levels_[level], &coarse = levels_[level + 1];
    const int width = static_cast<int>(fine.width), height = static_cast<int>(fine.height);
    const auto parent = [](int bordered, int size, float coarse_size) {
        const int inside = bordered == 0 ? size - 1 : bordered > size ? 0 : bordered - 1;
        return std::min(inside / 2, static_cast<int>(coarse_size) - 1) + 1;
    };
    parallel_for(height + 2, 1 + 32768 / width, [&](std::size_t index) {
        const auto y = static_cast<std::ptrdiff_t>(index);
        Texel* row = texels + fine.first + y * fine.stride;
        const Texel* parents =
            texels + coarse.first + std::ptrdiff_t{parent(static_cast<int>(y), height, coarse.height)} * coarse.stride;
        for (int x = 0; x < width + 2; ++x) {
            if (row[x].a == 0) row[x] = {glm::u16vec3(parents[parent(x, width, coarse.width)]), 0};
        }
    });
}

}  // namespace rastile::detail
