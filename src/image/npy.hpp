#pragma once

#include <string>

#include "rastile/image.hpp"

namespace rastile::detail {

std::string encode_npy(const DataImage<float>& data);
std::string encode_npy(const DataImage<std::int32_t>& data);

bool is_npy(std::string_view bytes);
/// Reads an array of numbers with up to three dimensions.
DataImage<double> decode_npy(std::string_view bytes);

}  // namespace rastile::detail
