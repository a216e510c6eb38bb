// What a camera or an editor writes beside a picture's pixels.
#pragma once

#include <filesystem>

#include "rastile/image.hpp"

namespace rastile::detail {

struct Photo {
    Image image;          ///< Standing as its EXIF orientation says.
    bool is_srgb = true;  ///< By its colour profile, if it has one.
};

Photo read_photo(const std::filesystem::path& path);

}  // namespace rastile::detail
