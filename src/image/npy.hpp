#pragma once

#include <cmath>
#include <string>

#include "rastile/image.hpp"

namespace rastile::detail {

template <class T>
bool has_its_size(const DataImage<T>& data) {
    return data.width > 0 && data.height > 0 && data.channels > 0 && data.values.size() % data.channels == 0 &&
           data.values.size() / data.channels == std::size_t{1} * data.width * data.height;
}

std::string encode_npy(const DataImage<float>& data);
std::string encode_npy(const DataImage<std::int32_t>& data);

bool is_npy(std::string_view bytes);

/// Holds any float or 64-bit integer exactly, as the sum of two doubles.
struct ExactNumber {
    double rounded = 0, rest = 0;

    bool is_int32() const { return rounded >= -0x1p31 && rounded < 0x1p31 && rounded == std::floor(rounded); }
};
/// Reads an array of numbers with up to three dimensions.
DataImage<ExactNumber> decode_npy(std::string_view bytes);

}  // namespace rastile::detail
