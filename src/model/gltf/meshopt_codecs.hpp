// The three bitstreams of appendix A of KHR_meshopt_compression. Each returns false if `packed` is damaged.
#pragma once

#include <span>
#include <string_view>

namespace rastile::detail::gltf {

/// `stride` is a multiple of 4, up to 256.
bool decode_meshopt_attributes(std::string_view packed, std::size_t stride, std::span<char> out);
/// `stride` is 2 or 4.
bool decode_meshopt_triangles(std::string_view packed, std::size_t stride, std::span<char> out);
bool decode_meshopt_indices(std::string_view packed, std::size_t stride, std::span<char> out);

}  // namespace rastile::detail::gltf
