// The bits and prefix codes of BasisLZ.
#pragma once

#include <span>
#include <vector>

#include "base/fail.hpp"
#include "files/bytes.hpp"

namespace rastile::detail {

[[noreturn]] inline void fail_as_damaged_etc1s() { fail("the image is damaged (its ETC1S data makes no sense)"); }

/// Reads from the lowest bit of each byte up. Past the end it gives zeros.
class BitReader {
public:
    explicit BitReader(std::string_view bytes) : bytes_(bytes) {}

    /// At least the next 24 bits.
    std::uint32_t peek() const {
        const std::size_t byte = position_ / 8;
        if (byte + 4 <= bytes_.size()) return read_little_endian<std::uint32_t>(&bytes_[byte]) >> position_ % 8;
        std::array<char, 4> last{};
        if (byte < bytes_.size()) bytes_.copy(last.data(), last.size(), byte);
        return std::bit_cast<std::uint32_t>(last) >> position_ % 8;
    }
    std::uint32_t take(int count) {
        const std::uint32_t value = peek() & ((1U << count) - 1);
        position_ += count;
        return value;
    }
    /// A number in pieces of `bits` bits, each followed by one that says whether there is another.
    std::uint32_t take_in_pieces(int bits) {
        std::uint32_t value = 0;
        for (int shift = 0; shift < 32; shift += bits) {
            value |= take(bits) << shift;
            if (take(1) == 0) break;
        }
        return value;
    }
    bool has_overrun() const { return position_ > 8 * bytes_.size(); }

private:
    std::string_view bytes_;
    std::size_t position_ = 0;
};

/// A canonical code, as in Deflate.
class HuffmanCode {
public:
    /// Reads the lengths of its symbols, which are themselves coded.
    explicit HuffmanCode(BitReader& bits);

    std::uint32_t decode(BitReader& bits) const {
        const Entry entry = table_[bits.peek() & (table_.size() - 1)];
        if (entry.length == 0) fail_as_damaged_etc1s();
        bits.take(entry.length);
        return entry.symbol;
    }

private:
    explicit HuffmanCode(std::span<const std::uint8_t> lengths);
    static std::vector<std::uint8_t> read_lengths(BitReader& bits);

    struct Entry {
        std::uint16_t symbol = 0, length = 0;
    };
    std::vector<Entry> table_;  // by as many bits as the longest code has
};

}  // namespace rastile::detail
