#pragma once

#include <string>
#include <string_view>

namespace rastile::detail {

/// A zlib stream, packed at libdeflate's fastest level on the current pool's threads.
/// The bytes do not depend on how many there are.
std::string zlib_compress(std::string_view data);

}  // namespace rastile::detail
