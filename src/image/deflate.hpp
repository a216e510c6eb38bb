#pragma once

#include <string>
#include <string_view>

namespace rastile::detail {

/// A zlib stream, packed at the fastest level on the current pool's threads.
/// The bytes do not depend on how many there are.
std::string zlib_compress(std::string_view data);

/// Deflate blocks that end on a byte, so that other parts can follow.
std::string deflate_part(std::string_view data, bool is_last);

}  // namespace rastile::detail
