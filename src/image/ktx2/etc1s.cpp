// The BasisLZ appendices of the KTX 2.0 specification. Each block of 4×4 pixels names an entry in each of two
// codebooks: a palette of four colours, and a pattern that picks one of them for each pixel.
#include <glm/common.hpp>
#include <utility>

#include "image/ktx2/codecs.hpp"
#include "image/ktx2/huffman.hpp"

namespace rastile::detail {
namespace {

using BlockPalette = std::array<glm::u8vec4, 4>;
/// Two bits for each pixel, row by row.
using BlockPattern = std::uint32_t;

std::vector<BlockPalette> read_palettes(BitReader bits, std::size_t count) {
    // ETC1's steps from the base colour: the small one and the large one.
    constexpr auto intensities = std::to_array<std::array<int, 2>>(
        {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}});
    const HuffmanCode after_dark(bits), after_middle(bits), after_bright(bits), of_intensity(bits);
    const bool is_grey = bits.take(1) == 1;
    std::vector<BlockPalette> palettes(count);
    glm::uvec3 base(16);
    std::uint32_t intensity = 0;
    for (BlockPalette& palette : palettes) {
        intensity = (intensity + of_intensity.decode(bits)) % 8;
        for (int k = 0; k < 3; ++k) {
            const HuffmanCode& code = base[k] < 10 ? after_dark : base[k] < 22 ? after_middle : after_bright;
            base[k] = is_grey && k > 0 ? base[0] : (base[k] + code.decode(bits)) % 32;
        }
        const auto [small, large] = intensities[intensity];
        const std::array<int, 4> steps{-large, -small, small, large};
        for (std::size_t i = 0; i < 4; ++i)
            palette[i] = {glm::clamp(glm::ivec3(base << 3U | base >> 2U) + steps[i], 0, 255), 255};
    }
    if (bits.has_overrun()) fail_as_damaged_etc1s();
    return palettes;
}

std::vector<BlockPattern> read_patterns(BitReader bits, std::size_t count) {
    if (bits.take(2) != 0) fail_as_damaged_etc1s();
    std::optional<HuffmanCode> of_changes;
    if (bits.take(1) == 0) of_changes.emplace(bits);
    std::vector<BlockPattern> patterns(count);
    for (std::size_t i = 0; i < count; ++i) {
        const bool is_change = of_changes && i > 0;
        for (int row = 0; row < block_side; ++row)
            patterns[i] |= (is_change ? of_changes->decode(bits) & 255 : bits.take(8)) << 8 * row;
        if (is_change) patterns[i] ^= patterns[i - 1];
    }
    if (bits.has_overrun()) fail_as_damaged_etc1s();
    return patterns;
}

/// What all the slices of a file share.
struct Codebooks {
    Codebooks(std::vector<BlockPalette> all_palettes, std::vector<BlockPattern> all_patterns, BitReader bits)
        : palettes(std::move(all_palettes)),
          patterns(std::move(all_patterns)),
          of_predictions(bits),
          of_palette_steps(bits),
          of_patterns(bits),
          of_runs(bits),
          history_size(bits.take(13)) {}

    std::vector<BlockPalette> palettes;
    std::vector<BlockPattern> patterns;
    HuffmanCode of_predictions, of_palette_steps, of_patterns, of_runs;
    std::size_t history_size;
};

/// Gives the blocks of one slice in order.
class SliceReader {
public:
    SliceReader(const Codebooks& books, std::string_view bytes, std::size_t columns)
        : books_(books),
          bits_(bytes),
          predictions_((columns + 1) / 2),
          above_(columns),
          history_(books.history_size, books.patterns[0]) {}

    /// A block's palette is that of a neighbour, or lies a step on from the last one.
    const BlockPalette& next_palette(std::size_t column, std::size_t row) {
        enum : std::uint8_t { left, above, above_left };
        if (column % 2 == 0 && row % 2 == 0) predictions_[column / 2] = next_predictions();
        const int source = predictions_[column / 2] >> (column % 2 * 2 + row % 2 * 4) & 3;
        if (source == above) palette_ = above_[column];
        if (source == above_left) palette_ = above_left_;
        if (source > above_left) palette_ = (palette_ + books_.of_palette_steps.decode(bits_)) % books_.palettes.size();
        above_left_ = std::exchange(above_[column], palette_);
        return books_.palettes[palette_];
    }

    /// A symbol is a pattern's number; or past those, a place in the history; or past that, a run of its first place.
    BlockPattern next_pattern() {
        constexpr std::uint32_t longer_run = 63;
        const std::size_t count = books_.patterns.size(),
                          symbol = pattern_run_ > 0 ? count : books_.of_patterns.decode(bits_);
        if (symbol < count) return remember(books_.patterns[symbol]);
        if (history_.empty() || symbol > count + history_.size()) fail_as_damaged_etc1s();
        if (symbol == count + history_.size()) {
            const std::uint32_t length = books_.of_runs.decode(bits_);
            pattern_run_ = (length == longer_run ? bits_.take_in_pieces(7) : length) + shortest_run;
        }
        const std::size_t place = pattern_run_ > 0 ? 0 : symbol - count;
        if (pattern_run_ > 0) --pattern_run_;
        std::swap(history_[place], history_[place / 2]);
        return history_[place / 2];
    }

    bool has_overrun() const { return bits_.has_overrun(); }

private:
    static constexpr std::uint32_t shortest_run = 3;

    /// Two bits for each of 2×2 blocks.
    std::uint8_t next_predictions() {
        constexpr std::uint32_t run = 256;
        if (prediction_run_ == 0) {
            const std::uint32_t symbol = books_.of_predictions.decode(bits_);
            if (symbol != run) return last_predictions_ = symbol;
            prediction_run_ = bits_.take_in_pieces(4) + shortest_run;
        }
        --prediction_run_;
        return last_predictions_;
    }

    /// New patterns take turns in the history's second half.
    BlockPattern remember(BlockPattern pattern) {
        if (history_.empty()) return pattern;
        history_[next_in_history_] = pattern;
        if (++next_in_history_ == history_.size()) next_in_history_ = history_.size() / 2;
        return pattern;
    }

    const Codebooks& books_;
    BitReader bits_;
    std::vector<std::uint8_t> predictions_;
    std::vector<std::size_t> above_;
    std::vector<BlockPattern> history_;
    std::size_t palette_ = 0, above_left_ = 0, next_in_history_ = history_.size() / 2;
    std::uint32_t prediction_run_ = 0, pattern_run_ = 0;
    std::uint8_t last_predictions_ = 0;
};

/// Calls `put` with each pixel's place in `pixels`, and its colour.
template <class Put>
void decode_slice(const Codebooks& books, std::string_view bytes, Pixels& pixels, const Put& put) {
    const int width = pixels.format.width, height = pixels.format.height;
    const std::ptrdiff_t channels = pixels.format.channels;
    SliceReader slice(books, bytes, blocks_along(width));
    for (int top = 0; top < height; top += block_side) {
        for (int left = 0; left < width; left += block_side) {
            const BlockPalette palette = slice.next_palette(left / block_side, top / block_side);
            const BlockPattern pattern = slice.next_pattern();
            for (int y = 0; y < std::min(block_side, height - top); ++y) {
                std::uint8_t* out = pixels.row(top + y) + channels * left;
                for (int x = 0; x < std::min(block_side, width - left); ++x)
                    put(out + channels * x, palette[pattern >> (8 * y + 2 * x) & 3]);
            }
        }
        if (slice.has_overrun()) fail("the image is damaged (cut short)");
    }
}

struct GlobalHeader {
    std::uint16_t palette_count, pattern_count;
    std::uint32_t palette_bytes, pattern_bytes, code_bytes, extended_bytes;
};
struct ImageDescription {
    std::uint32_t flags, color_offset, color_bytes, alpha_offset, alpha_bytes;
};

std::string_view section_of(std::string_view bytes, std::size_t offset, std::uint64_t length) {
    if (offset > bytes.size() || length > bytes.size() - offset) fail("the image is damaged (cut short)");
    return bytes.substr(offset, length);
}

}  // namespace

Pixels decode_etc1s(std::string_view global_data, std::uint64_t image_count, std::string_view level, int width,
                    int height) {
    std::size_t offset = 0;
    const auto take = [&](std::uint64_t length) {
        return section_of(global_data, std::exchange(offset, offset + length), length);
    };
    const auto header = read_little_endian<GlobalHeader>(take(sizeof(GlobalHeader)).data());
    const auto image = read_little_endian<ImageDescription>(take(image_count * sizeof(ImageDescription)).data());
    if (header.palette_count == 0 || header.pattern_count == 0) fail_as_damaged_etc1s();
    const BitReader palettes(take(header.palette_bytes)), patterns(take(header.pattern_bytes)),
        codes(take(header.code_bytes));
    const Codebooks books(read_palettes(palettes, header.palette_count), read_patterns(patterns, header.pattern_count),
                          codes);

    Pixels pixels({.width = width, .height = height, .channels = image.alpha_bytes > 0 ? 4 : 3});
    decode_slice(books, section_of(level, image.color_offset, image.color_bytes), pixels,
                 [](std::uint8_t* out, const glm::u8vec4& color) { std::memcpy(out, &color, 3); });
    if (image.alpha_bytes > 0)
        decode_slice(books, section_of(level, image.alpha_offset, image.alpha_bytes), pixels,
                     [](std::uint8_t* out, const glm::u8vec4& color) { out[3] = color.g; });
    return pixels;
}

}  // namespace rastile::detail
