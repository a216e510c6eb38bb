// Numbers in binary files.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace rastile::detail {

static_assert(std::endian::native == std::endian::little);

template <class T>
T read_little_endian(const void* from) {
    T value;
    std::memcpy(&value, from, sizeof(T));
    return value;
}

template <class T>
T read_big_endian(const void* from) {
    auto bytes = read_little_endian<std::array<char, sizeof(T)>>(from);
    std::ranges::reverse(bytes);
    return std::bit_cast<T>(bytes);
}

}  // namespace rastile::detail
