#include "image/ktx2/huffman.hpp"

namespace rastile::detail {

HuffmanCode::HuffmanCode(BitReader& bits) : HuffmanCode(read_lengths(bits)) {}

HuffmanCode::HuffmanCode(std::span<const std::uint8_t> lengths) {
    const int longest = lengths.empty() ? 0 : std::ranges::max(lengths);
    table_.resize(std::size_t{1} << longest);
    std::uint32_t code = 0;
    for (int length = 1; length <= longest; ++length, code *= 2) {
        for (std::size_t symbol = 0; symbol < lengths.size(); ++symbol) {
            if (lengths[symbol] != length) continue;
            if (code >> length != 0) fail_as_damaged_etc1s();
            // A code's highest bit is the first to be read.
            std::size_t reversed = 0;
            for (int bit = 0; bit < length; ++bit) reversed = reversed << 1 | (code >> bit & 1);
            for (std::size_t place = reversed; place < table_.size(); place += std::size_t{1} << length)
                table_[place] = {static_cast<std::uint16_t>(symbol), static_cast<std::uint16_t>(length)};
            ++code;
        }
    }
}

std::vector<std::uint8_t> HuffmanCode::read_lengths(BitReader& bits) {
    constexpr auto order =
        std::to_array<std::uint8_t>({17, 18, 19, 20, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15, 16});
    struct Run {
        bool repeats;  ///< The last length. Otherwise it is of zeros.
        int bits, least;
    };
    constexpr std::uint32_t first_run = 17;
    constexpr auto runs = std::to_array<Run>({{false, 3, 3}, {false, 7, 11}, {true, 2, 3}, {true, 7, 7}});

    const std::size_t symbols = bits.take(14);
    if (symbols == 0) return {};
    const std::size_t given = bits.take(5);
    if (given > order.size()) fail_as_damaged_etc1s();
    std::array<std::uint8_t, order.size()> own_lengths{};
    for (std::size_t i = 0; i < given; ++i) own_lengths[order[i]] = bits.take(3);
    const HuffmanCode of_lengths(own_lengths);

    std::vector<std::uint8_t> lengths;
    while (lengths.size() < symbols) {
        const std::uint32_t symbol = of_lengths.decode(bits);
        if (symbol < first_run) {
            lengths.push_back(symbol);
            continue;
        }
        const Run& run = runs[symbol - first_run];
        if (run.repeats && lengths.empty()) fail_as_damaged_etc1s();
        const std::uint8_t length = run.repeats ? lengths.back() : 0;
        lengths.resize(lengths.size() + bits.take(run.bits) + run.least, length);
    }
    if (lengths.size() > symbols) fail_as_damaged_etc1s();
    return lengths;
}

}  // namespace rastile::detail
