#include "model/gltf/meshopt_codecs.hpp"

#include <cstdint>

#include "files/bytes.hpp"

namespace rastile::detail::gltf {
namespace {

/// Past its end it gives zeros, and remembers that.
class PackedBytes {
public:
    explicit PackedBytes(std::string_view bytes) : bytes_(bytes) {}

    std::uint8_t byte() { return at_++ < bytes_.size() ? bytes_[at_ - 1] : 0; }
    void copy_to(std::uint8_t* out, std::size_t count) {
        at_ += count;
        at_ <= bytes_.size() ? std::memcpy(out, bytes_.data() + at_ - count, count) : std::memset(out, 0, count);
    }
    /// Seven bits to a byte, in up to five.
    std::uint32_t number() {
        std::uint32_t value = 0;
        for (int shift = 0, next = 0x80; next >= 0x80 && shift < 32; shift += 7) {
            next = byte();
            value |= (next & 0x7FU) << shift;
        }
        return value;
    }
    bool is_used_up_exactly() const { return at_ == bytes_.size(); }

private:
    std::string_view bytes_;
    std::size_t at_ = 0;
};

std::uint32_t unzigzag(std::uint32_t code) { return code >> 1 ^ (0 - (code & 1)); }

constexpr std::size_t group_elements = 16, most_block_elements = 256;
/// The changes to one byte of each element in a block.
using Deltas = std::array<std::uint8_t, most_block_elements>;

/// A value with all its bits set stands for a whole byte, which follows the group.
template <int Bits>
void read_group(PackedBytes& bytes, std::uint8_t* out) {
    constexpr int escape = (1 << Bits) - 1;
    std::array<std::uint8_t, group_elements * Bits / 8> packed{};
    bytes.copy_to(packed.data(), packed.size());
    for (std::size_t i = 0; i < group_elements; ++i) {
        const std::size_t place = i * Bits % 8;
        const int value = packed[i * Bits / 8] >> (Bits == 1 ? place : 8 - Bits - place) & escape;
        out[i] = value == escape ? bytes.byte() : value;
    }
}

using GroupWidths = std::array<int, 4>;

void read_groups(PackedBytes& bytes, const GroupWidths& widths, std::size_t count, Deltas& deltas) {
    const std::size_t groups = (count + group_elements - 1) / group_elements;
    std::array<std::uint8_t, most_block_elements / group_elements / 4> header{};
    bytes.copy_to(header.data(), (groups + 3) / 4);
    for (std::size_t group = 0; group < groups; ++group) {
        std::uint8_t* out = &deltas[group * group_elements];
        const int width = widths[header[group / 4] >> group % 4 * 2 & 3];
        if (width == 1) read_group<1>(bytes, out);
        if (width == 2) read_group<2>(bytes, out);
        if (width == 4) read_group<4>(bytes, out);
        if (width == 8) bytes.copy_to(out, group_elements);
    }
}

/// A channel is four bytes of an element. Its mode says whether they change as bytes, as halves, or by exclusive or.
std::uint32_t apply_delta(std::uint32_t previous, std::uint32_t delta, int mode) {
    if ((mode & 15) == 2) return previous ^ std::rotr(delta, mode >> 4);
    const int bits = mode == 0 ? 8 : 16;
    const std::uint32_t lowest_bits = mode == 0 ? 0x01010101 : 0x00010001, highest_bits = lowest_bits << (bits - 1);
    const std::uint32_t change = (delta >> 1 & ~highest_bits) ^ (delta & lowest_bits) * ((1U << bits) - 1);
    // Adds each part by itself, with no carry into the next.
    return ((previous & ~highest_bits) + (change & ~highest_bits)) ^ ((previous ^ change) & highest_bits);
}

/// The last 16 of something, the newest first.
template <class T>
class Recent {
public:
    void add(const T& value) { values_[++newest_ % values_.size()] = value; }
    const T& operator[](std::size_t age) const { return values_[(newest_ - age) % values_.size()]; }

private:
    std::array<T, 16> values_{};
    std::size_t newest_ = 0;
};

class TriangleDecoder {
public:
    using Triangle = std::array<std::uint32_t, 3>;

    TriangleDecoder(std::string_view data, std::string_view table, bool has_steps)
        : bytes(data), table_(table), has_steps_(has_steps) {}

    Triangle decode(int code) {
        const int high = code >> 4, low = code & 15;
        const Triangle triangle = high < 15 ? beside_edge(edges_[high], low) : by_itself(low);
        const auto [a, b, c] = triangle;
        if (high == 15) edges_.add({b, a});
        edges_.add({c, b});
        edges_.add({a, c});
        return triangle;
    }

    PackedBytes bytes;

private:
    using Edge = std::array<std::uint32_t, 2>;
    static constexpr int unused = 0, step_down = 13, step_up = 14, spelled_out = 15;

    std::uint32_t read_index() { return last_ += unzigzag(bytes.number()); }

    Triangle beside_edge(const Edge& edge, int code) {
        if (code != unused && code < (has_steps_ ? step_down : spelled_out)) return {edge[0], edge[1], vertices_[code]};
        const std::uint32_t third = code == unused      ? next_++
                                    : code == step_down ? --last_
                                    : code == step_up   ? ++last_
                                                        : read_index();
        vertices_.add(third);
        return {edge[0], edge[1], third};
    }

    Triangle by_itself(int code) {
        const bool is_in_table = code < 14;
        const int others = is_in_table ? static_cast<std::uint8_t>(table_[code]) : bytes.byte();
        if (!is_in_table && others == 0) next_ = 0;
        const std::array<int, 3> codes{code == spelled_out ? spelled_out : unused, others >> 4, others & 15};
        Triangle triangle{};
        for (std::size_t k = 0; k < 3; ++k)
            triangle[k] = codes[k] == unused        ? next_++
                          : codes[k] == spelled_out ? read_index()
                                                    : vertices_[codes[k] - 1];
        for (std::size_t k = 0; k < 3; ++k) {
            if (codes[k] == unused || codes[k] == spelled_out) vertices_.add(triangle[k]);
        }
        return triangle;
    }

    std::string_view table_;
    bool has_steps_;
    std::uint32_t next_ = 0, last_ = 0;
    Recent<Edge> edges_;
    Recent<std::uint32_t> vertices_;
};

/// The first byte names the codec in its high half. Returns the version in its low half, or −1.
int version_of(std::string_view packed, int codec) {
    const int version = packed.empty() ? -1 : static_cast<std::uint8_t>(packed[0]) - (codec << 4);
    return version == 0 || version == 1 ? version : -1;
}

}  // namespace

bool decode_meshopt_attributes(std::string_view packed, std::size_t stride, std::span<char> out) {
    const int version = version_of(packed, 0xA);
    const std::size_t channels = stride / 4, tail = stride + (version == 1 ? channels : 0);
    const std::size_t padded_tail = std::max<std::size_t>(tail, version == 1 ? 24 : 32);
    if (version < 0 || packed.size() <= padded_tail) return false;
    PackedBytes bytes(packed.substr(1, packed.size() - 1 - padded_tail));
    const std::string_view baseline = packed.substr(packed.size() - tail), modes = baseline.substr(stride);
    if (std::ranges::any_of(modes, [](std::uint8_t mode) { return mode > 1 && (mode & 15) != 2; })) return false;

    const std::size_t block_elements = std::min(8192 / stride / group_elements * group_elements, most_block_elements);
    for (std::size_t first = 0; first < out.size() / stride; first += block_elements) {
        const std::size_t count = std::min(block_elements, out.size() / stride - first);
        std::array<std::uint8_t, 64> controls{};
        bytes.copy_to(controls.data(), modes.size());
        for (std::size_t channel = 0; channel < channels; ++channel) {
            std::array<Deltas, 4> deltas{};
            for (std::size_t k = 0; k < 4; ++k) {
                const int control = controls[channel] >> 2 * k & 3;
                if (control == 0)
                    read_groups(bytes, version == 0 ? GroupWidths{0, 2, 4, 8} : GroupWidths{0, 1, 2, 4}, count,
                                deltas[k]);
                if (control == 1) read_groups(bytes, {1, 2, 4, 8}, count, deltas[k]);
                if (control == 3) bytes.copy_to(deltas[k].data(), count);
            }
            char* place = &out[first * stride + 4 * channel];
            auto value = read_little_endian<std::uint32_t>(first == 0 ? &baseline[4 * channel] : place - stride);
            const int mode = modes.empty() ? 0 : static_cast<std::uint8_t>(modes[channel]);
            for (std::size_t i = 0; i < count; ++i) {
                const std::array<std::uint8_t, 4> delta{deltas[0][i], deltas[1][i], deltas[2][i], deltas[3][i]};
                value = apply_delta(value, std::bit_cast<std::uint32_t>(delta), mode);
                std::memcpy(place + i * stride, &value, 4);
            }
        }
    }
    return bytes.is_used_up_exactly();
}

bool decode_meshopt_triangles(std::string_view packed, std::size_t stride, std::span<char> out) {
    constexpr std::size_t table_bytes = 16;
    const int version = version_of(packed, 0xE);
    const std::size_t count = out.size() / stride / 3;
    if (version < 0 || packed.size() < 1 + count + table_bytes) return false;
    TriangleDecoder decoder(packed.substr(1 + count, packed.size() - 1 - count - table_bytes),
                            packed.substr(packed.size() - table_bytes), version == 1);
    char* place = out.data();
    for (const char code : packed.substr(1, count)) {
        for (const std::uint32_t index : decoder.decode(static_cast<std::uint8_t>(code))) {
            std::memcpy(place, &index, stride);
            place += stride;
        }
    }
    return decoder.bytes.is_used_up_exactly();
}

bool decode_meshopt_indices(std::string_view packed, std::size_t stride, std::span<char> out) {
    constexpr std::size_t padding = 4;
    if (version_of(packed, 0xD) < 0 || packed.size() <= padding) return false;
    PackedBytes bytes(packed.substr(1, packed.size() - 1 - padding));
    std::array<std::uint32_t, 2> baselines{};
    for (std::size_t offset = 0; offset < out.size(); offset += stride) {
        const std::uint32_t code = bytes.number(), index = baselines[code & 1] += unzigzag(code >> 1);
        std::memcpy(&out[offset], &index, stride);
    }
    return bytes.is_used_up_exactly();
}

}  // namespace rastile::detail::gltf
