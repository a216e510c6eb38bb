#pragma once

#include <string>
#include <string_view>

namespace rastile::detail {

/// A zlib stream of a picture's filtered rows, packed on the current pool's threads. The bytes depend on nothing else.
std::string zlib_compress(std::string_view data);

}  // namespace rastile::detail
