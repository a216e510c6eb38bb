#include "image/deflate.hpp"

#include <vector>

#include "base/parallel.hpp"
#include "files/inflate.hpp"

namespace rastile::detail {

std::string zlib_compress(std::string_view data) {
    constexpr std::size_t part_bytes = 256'000;
    std::vector<std::string> parts(std::max<std::size_t>((data.size() + part_bytes - 1) / part_bytes, 1));
    parallel_for(parts.size(), 1, [&](std::size_t part) {
        parts[part] = deflate_part(data.substr(part * part_bytes, part_bytes), part + 1 == parts.size());
    });
    std::string stream = "\x78\x01";
    for (const std::string& part : parts) stream += part;
    const std::uint32_t checksum = adler_of(data);
    for (const int shift : {24, 16, 8, 0}) stream += static_cast<char>(checksum >> shift);
    return stream;
}

}  // namespace rastile::detail
