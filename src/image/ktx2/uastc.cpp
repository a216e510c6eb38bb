// The UASTC chapter of the Khronos Data Format specification. A block of 4×4 pixels has up to three subsets, each with
// two end colours, and a weight for each pixel that mixes them.
#include <glm/vec4.hpp>
#include <utility>

#include "files/bytes.hpp"
#include "image/ktx2/codecs.hpp"

namespace rastile::detail {
namespace {

constexpr int block_pixels = block_side * block_side;

struct BlockMode {
    std::uint8_t code, code_bits;  ///< What a block of this mode starts with.
    std::uint8_t hint_bits;        ///< For transcoders.
    std::uint8_t subsets, channels, planes;
    std::uint8_t end_bits, end_radix;  ///< An end's value is a digit of this radix (1, 3 or 5), and that many bits.
    std::uint8_t weight_bits;
};

constexpr std::size_t solid_mode = 8, mode_of_own_partitions = 7;
constexpr auto block_modes = std::to_array<BlockMode>({
    {0x01, 4, 15, 1, 3, 1, 6, 3, 4}, {0x35, 6, 15, 1, 3, 1, 8, 1, 2}, {0x1D, 5, 15, 2, 3, 1, 4, 1, 3},
    {0x03, 5, 15, 3, 3, 1, 2, 3, 2}, {0x13, 5, 15, 2, 3, 1, 3, 5, 2}, {0x0B, 5, 15, 1, 3, 1, 8, 1, 3},
    {0x1B, 5, 15, 1, 3, 2, 5, 5, 2}, {0x07, 5, 15, 2, 3, 1, 3, 5, 2}, {0x17, 5, 0, 1, 4, 1, 8, 1, 1},
    {0x0F, 5, 23, 2, 4, 1, 4, 1, 2}, {0x02, 3, 17, 1, 4, 1, 4, 3, 4}, {0x00, 2, 17, 1, 4, 2, 4, 3, 2},
    {0x06, 3, 17, 1, 4, 1, 6, 3, 3}, {0x1F, 5, 23, 1, 4, 2, 8, 1, 1}, {0x0D, 5, 23, 1, 4, 1, 8, 1, 2},
    {0x05, 7, 23, 1, 2, 1, 8, 1, 4}, {0x15, 6, 23, 2, 2, 1, 8, 1, 2}, {0x25, 6, 23, 1, 2, 2, 8, 1, 2},
    {0x09, 4, 15, 1, 3, 1, 5, 1, 5},
});

/// Each pixel's subset, row by row.
constexpr auto two_subsets = std::to_array<std::string_view>(
    {"0011001100110011", "0001000100010001", "1000100010001000", "0001001100110111", "1111111011101100",
     "0011011101111111", "1110110010000000", "1111111011001000", "0000000000010011", "1100100000000000",
     "0000000101111111", "1111111111101000", "1110100000000000", "1111111100000000", "0000111111111111",
     "1111111111110000", "1000111011111111", "1111111101110001", "0111001100010000", "0011000100000000",
     "0000100011001110", "1111111101110011", "1000110011001110", "0011000100010000", "1111011101110011",
     "0110011001100110", "1111000000001111", "1010101010101010", "1111000011110000", "1001001101101100"});
constexpr auto own_two_subsets = std::to_array<std::string_view>(
    {"0000111100000000", "0010001000100010", "1100110010000000", "0000000100110011", "1111111100001111",
     "0100010001000100", "0001001111111111", "0111001100110011", "1100000000111100", "0111011100000000",
     "0000000011101110", "1100000000001100", "0111001100000000", "0000000111111111", "1111111111110110",
     "1100110011001000", "1111111110001000", "0011011011001000", "1111011100000000"});
constexpr auto three_subsets =
    std::to_array<std::string_view>({"0000000011221122", "1111111100002222", "1111000000002222", "1111222200000000",
                                     "1120112011201120", "0112011201120112", "0211021102110211", "2000200021112111",
                                     "2012201220122012", "1111000022221111", "0022001100110022"});

constexpr int repeat_bits(int value, int bits, int wanted) {
    int repeated = 0, length = 0;
    for (; length < wanted; length += bits) repeated = repeated << bits | value;
    return repeated >> (length - wanted);
}

/// ASTC's rule: the digit is scaled, the bits above the lowest are spread beside it, and the lowest mirrors the result.
constexpr int expand_end(const BlockMode& mode, int digit, int bits) {
    if (mode.end_radix == 1) return repeat_bits(bits, mode.end_bits, 8);
    const int upper = bits >> 1, mirror = (bits & 1) * 0x1FF;
    const int spread = mode.end_radix == 5
                           ? (mode.end_bits == 3 ? upper << 7 | upper << 1 | upper >> 1 : upper << 5 | upper >> 3)
                       : mode.end_bits == 2 ? upper * 0x116
                       : mode.end_bits == 4 ? upper << 6 | upper
                                            : upper << 4 | upper >> 4;
    constexpr std::array<int, 7> scale_by_bits{0, 0, 93, 26, 22, 6, 5};
    return (mirror & 0x80) | ((digit * scale_by_bits[mode.end_bits] + spread) ^ mirror) >> 2;
}

struct ModeTables {
    std::array<std::uint8_t, 128> mode_by_start{};
    std::array<std::array<std::uint8_t, 256>, block_modes.size()> ends{};    ///< By digit and bits.
    std::array<std::array<std::uint8_t, 32>, block_modes.size()> weights{};  ///< From 0 to 64.
};

constexpr ModeTables mode_tables = [] {
    ModeTables tables;
    tables.mode_by_start.fill(block_modes.size());
    for (std::size_t index = 0; index < block_modes.size(); ++index) {
        const BlockMode& mode = block_modes[index];
        for (int start = mode.code; start < 128; start += 1 << mode.code_bits) tables.mode_by_start[start] = index;
        for (int value = 0; value < mode.end_radix << mode.end_bits; ++value)
            tables.ends[index][value] = expand_end(mode, value >> mode.end_bits, value % (1 << mode.end_bits));
        for (int value = 0; value < 1 << mode.weight_bits; ++value) {
            const int weight = repeat_bits(value, mode.weight_bits, 6);
            tables.weights[index][value] = weight > 32 ? weight + 1 : weight;
        }
    }
    return tables;
}();

class BlockBits {
public:
    explicit BlockBits(const char* block)
        : low_(read_little_endian<std::uint64_t>(block)), high_(read_little_endian<std::uint64_t>(block + 8)) {}

    std::uint32_t peek(int count) const { return low_ & ((1U << count) - 1); }
    std::uint32_t take(int count) {
        const std::uint32_t value = peek(count);
        low_ = low_ >> count | high_ << 1 << (63 - count);
        high_ >>= count;
        return value;
    }

private:
    std::uint64_t low_, high_;
};

/// Four channels of 16 bits, so that one multiplication weights them all.
using WideColor = std::uint64_t;
/// The low and the high end of each subset.
using BlockEnds = std::array<std::array<WideColor, 2>, 3>;

template <std::size_t Index>
BlockEnds read_ends(BlockBits& bits) {
    // Five digits of radix 3, or three of radix 5, share a number. This is its length for each count of them.
    constexpr std::array<int, 6> bits_for_threes{0, 2, 4, 5, 7, 8}, bits_for_fives{0, 3, 5, 7};
    constexpr BlockMode mode = block_modes[Index];
    constexpr int count = 2 * mode.subsets * mode.channels, in_one = mode.end_radix == 3 ? 5 : 3;
    std::array<std::uint8_t, 18> values{};
    for (int first = 0; mode.end_radix > 1 && first < count; first += in_one) {
        const int digits = std::min(in_one, count - first);
        std::uint32_t number = bits.take((mode.end_radix == 3 ? bits_for_threes : bits_for_fives)[digits]);
        for (int i = 0; i < digits; ++i, number /= mode.end_radix)
            values[first + i] = number % mode.end_radix << mode.end_bits;
    }
    for (int i = 0; i < count; ++i) values[i] = mode_tables.ends[Index][values[i] | bits.take(mode.end_bits)];

    BlockEnds ends{};
    for (int subset = 0; subset < mode.subsets; ++subset) {
        for (int end = 0; end < 2; ++end) {
            const std::uint8_t* value = &values[2 * subset * mode.channels + end];
            ends[subset][end] = std::bit_cast<WideColor>(
                mode.channels == 2 ? glm::u16vec4(value[0], value[0], value[0], value[2])
                                   : glm::u16vec4(value[0], value[2], value[4], mode.channels == 4 ? value[6] : 255));
        }
    }
    return ends;
}

/// Empty if there is no such partition.
std::string_view read_partition(BlockBits& bits, std::size_t index) {
    const int subsets = block_modes[index].subsets;
    if (subsets == 1) return "0000000000000000";
    const std::size_t number = bits.take(subsets == 3 ? 4 : 5);
    const auto pick = [&](const auto& list) { return number < list.size() ? list[number] : std::string_view(); };
    return subsets == 3                      ? pick(three_subsets)
           : index == mode_of_own_partitions ? pick(own_two_subsets)
                                             : pick(two_subsets);
}

using BlockColors = std::array<glm::u8vec4, block_pixels>;

void fill_as_faulty(BlockBits /*bits*/, BlockColors& colors) { colors.fill({255, 0, 255, 255}); }

template <std::size_t Index>
void decode_block(BlockBits bits, BlockColors& colors) {
    constexpr BlockMode mode = block_modes[Index];
    bits.take(mode.code_bits + mode.hint_bits);
    if (Index == solid_mode) return colors.fill({bits.take(8), bits.take(8), bits.take(8), bits.take(8)});
    const std::string_view partition = read_partition(bits, Index);
    if (partition.empty()) return fill_as_faulty(bits, colors);
    const WideColor second_plane =
        mode.planes == 1 ? 0 : WideColor{0xFFFF} << 16 * (mode.channels == 2 ? 3 : bits.take(2));
    const BlockEnds ends = read_ends<Index>(bits);

    std::array<WideColor, block_pixels> mixed{};
    unsigned subsets_met = 0;
    for (int pixel = 0; pixel < block_pixels; ++pixel) {
        const int subset = mode.subsets == 1 ? 0 : partition[pixel] - '0';
        // The first weight of a subset lacks its highest bit, which is 0.
        const int weight_bits = mode.weight_bits - static_cast<int>(~subsets_met >> subset & 1);
        subsets_met |= 1U << subset;
        const auto mix_next = [&] {
            const WideColor weight = mode_tables.weights[Index][bits.take(weight_bits)];
            return ends[subset][0] * (64 - weight) + ends[subset][1] * weight;
        };
        mixed[pixel] = mix_next();
        if (mode.planes == 2) mixed[pixel] = (mixed[pixel] & ~second_plane) | (mix_next() & second_plane);
    }
    // As if the ends had been widened to 16 bits, and the mixture cut back to 8.
    const auto channels = std::bit_cast<std::array<std::uint16_t, sizeof(BlockColors)>>(mixed);
    std::array<std::uint8_t, sizeof(BlockColors)> levels{};
    std::ranges::transform(channels, levels.begin(), [](std::uint16_t value) { return (value * 257 + 32) >> 14; });
    colors = std::bit_cast<BlockColors>(levels);
}

constexpr auto block_decoders = []<std::size_t... Index>(std::index_sequence<Index...>) {
    return std::array{decode_block<Index>..., fill_as_faulty};
}
(std::make_index_sequence<block_modes.size()>());

}  // namespace

Pixels decode_uastc(std::string_view blocks, int width, int height) {
    Pixels pixels({.width = width, .height = height, .channels = 4});
    parallel_for(blocks_along(height), 16, [&](std::size_t row) {
        const int top = static_cast<int>(row) * block_side;
        const char* block = &blocks[row * blocks_along(width) * uastc_block_bytes];
        BlockColors colors;
        for (std::ptrdiff_t left = 0; left < width; left += block_side, block += uastc_block_bytes) {
            const BlockBits bits(block);
            block_decoders[mode_tables.mode_by_start[bits.peek(7)]](bits, colors);
            for (int y = 0; y < std::min(block_side, height - top); ++y) {
                const glm::u8vec4* from = &colors[std::size_t{block_side} * y];
                std::uint8_t* to = pixels.row(top + y) + 4 * left;
                left + block_side <= width ? std::memcpy(to, from, sizeof(*from) * block_side)
                                           : std::memcpy(to, from, 4 * (width - left));
            }
        }
    });
    return pixels;
}

}  // namespace rastile::detail
