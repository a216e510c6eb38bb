// Deflate's codes and bits, for writing (RFC 1951, section 3).
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

namespace rastile::detail {

/// Bits as they are written: the first is the lowest.
struct Bits {
    std::uint64_t value = 0;
    unsigned count = 0;

    Bits then(const Bits& next) const { return {value | next.value << count, count + next.count}; }
};

class BitWriter {
public:
    /// Eight bytes past the last bit must be writable too.
    explicit BitWriter(char* start) : next_(start) {}

    /// Up to 56 at once.
    void put(const Bits& bits) {
        waiting_ = waiting_.then(bits);
        std::memcpy(next_, &waiting_.value, sizeof(waiting_.value));
        next_ += waiting_.count / 8;
        waiting_ = {waiting_.value >> (waiting_.count & ~7U), waiting_.count % 8};
    }
    void fill_byte() { put({0, (8 - waiting_.count) % 8}); }
    /// Of the whole bytes.
    char* end() const { return next_; }

private:
    char* next_;
    Bits waiting_;
};

class PrefixCode {
public:
    /// The canonical code with these lengths. A symbol of length 0 has none.
    explicit PrefixCode(std::vector<std::uint8_t> symbol_lengths);
    /// A code for symbols that come so often, in up to `longest` bits. It is complete, so it has at least two.
    static PrefixCode for_counts(std::span<const std::uint32_t> counts, int longest);

    Bits operator[](std::size_t symbol) const { return {codes[symbol], lengths[symbol]}; }
    std::size_t bits_for(std::span<const std::uint32_t> counts) const;

    std::vector<std::uint8_t> lengths;
    std::vector<std::uint16_t> codes;
};

/// What tells a decoder of a block's two codes.
std::vector<Bits> describe_codes(const PrefixCode& symbols, const PrefixCode& distances);

}  // namespace rastile::detail
