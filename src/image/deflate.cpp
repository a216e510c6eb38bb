// Deflate (RFC 1951), for rendered pictures. Once each row is taken from the one above, they are runs of zeros and
// small noise, so a library's search for matches at every byte is mostly wasted. This one looks at eight bytes at a
// time, and leaves the noise to a Huffman code. As in pigz, parts are packed apart and joined.
#include "image/deflate.hpp"

#include <array>
#include <bit>

#include "base/buffer.hpp"
#include "base/parallel.hpp"
#include "files/bytes.hpp"
#include "files/inflate.hpp"
#include "image/prefix_code.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t word_bytes = 8, longest_copy = 258, shortest_copy = 3, farthest_copy = 32768;
constexpr std::size_t end_of_block = 256, symbol_count = 286, distance_count = 30;
/// Four such codes can be written at once.
constexpr int longest_code = 14;

/// Bytes that repeat those `distance` before them.
struct Repeat {
    std::uint32_t start, length, distance;
};

/// Looks at every `Step`th byte, for repeats of at least `KeyBytes`.
template <std::size_t Step, std::size_t KeyBytes>
std::vector<Repeat> find_repeats(std::string_view data) {
    const auto word_at = [&](std::size_t at) { return read_little_endian<std::uint64_t>(&data[at]); };
    const auto key_at = [&](std::size_t at) { return word_at(at) << 8 * (word_bytes - KeyBytes); };
    constexpr int hash_bits = Step == 1 ? 14 : 12;
    constexpr std::size_t shortest_repeat = std::min<std::size_t>(KeyBytes, 7), long_run = 128;
    std::vector<std::uint32_t> last_seen(1 << hash_bits);
    std::vector<Repeat> repeats;
    for (std::size_t at = 1, unpacked = 0; at + word_bytes <= data.size();) {
        const std::uint64_t word = word_at(at);
        std::size_t distance = 1;
        if (word != 0) {
            distance = at - std::exchange(last_seen[key_at(at) * 0x9E3779B97F4A7C15 >> (64 - hash_bits)],
                                          static_cast<std::uint32_t>(at));
            if (key_at(at) != key_at(at - distance) || distance > farthest_copy) {
                at += Step;
                continue;
            }
        }
        // The first of a run of zeros is not a copy.
        std::size_t start = word == 0 ? at + 1 : at, end = at + (word == 0 ? word_bytes : KeyBytes);
        while (start > unpacked && start > distance && data[start - 1] == data[start - 1 - distance]) --start;
        // A far copy costs more bits, so it ends where a long run of zeros could take over.
        std::size_t zeros = 0;
        for (std::uint64_t difference = 0; difference == 0 && end + word_bytes <= data.size();
             end += std::countr_zero(difference) / 8) {
            difference = word_at(end) ^ word_at(end - distance);
            zeros = word != 0 && word_at(end) == 0 ? zeros + word_bytes : 0;
            if (zeros < long_run) continue;
            for (end -= zeros - word_bytes; data[end - 1] == 0;) --end;
            break;
        }
        if (end < start + shortest_repeat) {
            at += Step;
            continue;
        }
        repeats.push_back({static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(end - start),
                           static_cast<std::uint32_t>(distance)});
        at = unpacked = end;
    }
    return repeats;
}

/// A number as deflate has it: a symbol for its highest bits, and then the rest of them.
struct Ranged {
    /// The range doubles every 2 to the power of `StepBits` symbols.
    template <unsigned StepBits>
    static Ranged of(unsigned number, std::size_t first_symbol) {
        const unsigned rest = std::max<unsigned>(std::bit_width(number), StepBits + 1) - (StepBits + 1);
        return {first_symbol + (rest << StepBits) + (number >> rest), {number & ((1U << rest) - 1), rest}};
    }
    static Ranged length(unsigned bytes) {
        return bytes == longest_copy ? Ranged{symbol_count - 1, {}} : of<2>(bytes - shortest_copy, end_of_block + 1);
    }
    static Ranged distance(unsigned bytes) { return of<1>(bytes - 1, 0); }

    std::size_t symbol;
    Bits extra;
};

/// Calls `bytes(text)` and `copy(length, distance)`, in the order of the data.
template <class Bytes, class Copy>
void for_each_token(std::string_view data, const std::vector<Repeat>& repeats, const Bytes& bytes, const Copy& copy) {
    std::size_t at = 0;
    for (const Repeat& repeat : repeats) {
        bytes(data.substr(at, repeat.start - at));
        const Ranged distance = Ranged::distance(repeat.distance);
        unsigned left = repeat.length;
        for (; left >= longest_copy + shortest_copy; left -= longest_copy) copy(Ranged::length(longest_copy), distance);
        if (left > longest_copy) copy(Ranged::length(shortest_copy), distance), left -= shortest_copy;
        copy(Ranged::length(left), distance);
        at = repeat.start + repeat.length;
    }
    bytes(data.substr(at));
}

struct BlockCodes {
    PrefixCode symbols, distances;
    std::vector<Bits> header;  ///< From the block's type on.
    double bits_per_byte = 0;  ///< The mean, for those that are not copied.
};

BlockCodes fixed_codes() {
    std::vector<std::uint8_t> lengths(288, 8);
    std::fill(&lengths[144], &lengths[256], 9);
    std::fill(&lengths[256], &lengths[280], 7);
    return {PrefixCode(std::move(lengths)), PrefixCode(std::vector<std::uint8_t>(32, 5)), {{1, 2}}};
}

BlockCodes choose_codes(std::string_view data, const std::vector<Repeat>& repeats) {
    // Equal bytes in a row would wait for each other in one table.
    std::array<std::array<std::uint32_t, symbol_count>, 4> tables{};
    std::array<std::uint32_t, distance_count> distances{};
    auto& symbols = tables[0];
    const auto count_bytes = [&](std::string_view bytes) {
        for (; bytes.size() >= tables.size(); bytes.remove_prefix(tables.size())) {
            for (std::size_t i = 0; i < tables.size(); ++i) ++tables[i][static_cast<std::uint8_t>(bytes[i])];
        }
        for (const char byte : bytes) ++symbols[static_cast<std::uint8_t>(byte)];
    };
    for_each_token(data, repeats, count_bytes, [&](const Ranged& length, const Ranged& distance) {
        ++symbols[length.symbol], ++distances[distance.symbol];
    });
    for (std::size_t byte = 0; byte < end_of_block; ++byte)
        symbols[byte] += tables[1][byte] + tables[2][byte] + tables[3][byte];
    symbols[end_of_block] = 1;

    BlockCodes own{PrefixCode::for_counts(symbols, longest_code), PrefixCode::for_counts(distances, longest_code), {}};
    own.header = describe_codes(own.symbols, own.distances);
    own.header.insert(own.header.begin(), {2, 2});
    std::size_t byte_count = 0, byte_bits = 0;
    for (std::size_t byte = 0; byte < end_of_block; ++byte)
        byte_count += symbols[byte], byte_bits += std::size_t{symbols[byte]} * own.symbols.lengths[byte];
    own.bits_per_byte = static_cast<double>(byte_bits) / static_cast<double>(byte_count + 1);
    const auto bits_with = [&](const BlockCodes& codes) {
        std::size_t bits = codes.symbols.bits_for(symbols) + codes.distances.bits_for(distances);
        for (const Bits& part : codes.header) bits += part.count;
        return bits;
    };
    BlockCodes fixed = fixed_codes();
    fixed.bits_per_byte = own.bits_per_byte;
    return bits_with(own) < bits_with(fixed) ? own : fixed;
}

struct Packing {
    std::vector<Repeat> repeats;
    BlockCodes codes;
};

Packing choose_packing(std::string_view data) {
    // A part that is small, or nearly all repeats, can afford a look at every byte. One whose bytes take long codes,
    // as with 16 bits to a sample, repays it.
    constexpr std::size_t few_bytes = 4000, short_key = 4;
    constexpr double dear_byte = 4.75;
    std::vector<Repeat> repeats = find_repeats<word_bytes, word_bytes>(data);
    std::size_t left = data.size();
    for (const Repeat& repeat : repeats) left -= repeat.length;
    if (left >= few_bytes) {
        BlockCodes codes = choose_codes(data, repeats);
        if (codes.bits_per_byte < dear_byte) return {std::move(repeats), std::move(codes)};
    }
    repeats = find_repeats<1, short_key>(data);
    BlockCodes codes = choose_codes(data, repeats);
    return {std::move(repeats), std::move(codes)};
}

/// A block that ends on a byte, so that another can follow.
std::string deflate_part(std::string_view data, bool is_last) {
    const Packing packing = choose_packing(data);
    const BlockCodes& codes = packing.codes;
    // No block is longer than with the fixed codes, which take up to 9 bits for a byte.
    Buffer<char> packed(data.size() + data.size() / 8 + 32);
    BitWriter writer(packed.data());
    writer.put({is_last ? 1U : 0U, 1});
    for (const Bits& bits : codes.header) writer.put(bits);
    const auto put_bytes = [&, values = codes.symbols.codes.data(),
                            lengths = codes.symbols.lengths.data()](std::string_view bytes) {
        BitWriter local = writer;  // which the bytes that it writes cannot change
        const auto code = [&](std::size_t i) {
            return Bits{values[static_cast<std::uint8_t>(bytes[i])], lengths[static_cast<std::uint8_t>(bytes[i])]};
        };
        for (; bytes.size() >= 4; bytes.remove_prefix(4)) local.put(code(0).then(code(1)).then(code(2).then(code(3))));
        for (; !bytes.empty(); bytes.remove_prefix(1)) local.put(code(0));
        writer = local;
    };
    for_each_token(data, packing.repeats, put_bytes, [&](const Ranged& length, const Ranged& distance) {
        writer.put(codes.symbols[length.symbol]
                       .then(length.extra)
                       .then(codes.distances[distance.symbol])
                       .then(distance.extra));
    });
    writer.put(codes.symbols[end_of_block]);
    // An empty stored block starts its length on a byte.
    if (!is_last) writer.put({0, 3});
    writer.fill_byte();
    if (!is_last) writer.put({0xFFFF0000, 32});
    return {packed.data(), writer.end()};
}

}  // namespace

std::string zlib_compress(std::string_view data) {
    constexpr std::size_t part_bytes = 128'000;
    std::vector<std::string> parts(std::max<std::size_t>((data.size() + part_bytes - 1) / part_bytes, 1));
    std::uint32_t checksum = 0;
    parallel_for(parts.size() + 1, 1, [&](std::size_t task) {
        if (task == 0) return void(checksum = adler_of(data));
        parts[task - 1] = deflate_part(data.substr((task - 1) * part_bytes, part_bytes), task == parts.size());
    });
    std::string stream = "\x78\x01";
    for (const std::string& part : parts) stream += part;
    for (const int shift : {24, 16, 8, 0}) stream += static_cast<char>(checksum >> shift);
    return stream;
}

}  // namespace rastile::detail
