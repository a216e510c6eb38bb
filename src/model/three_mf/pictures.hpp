#pragma once

#include "files/zip.hpp"
#include "model/three_mf/resources.hpp"

namespace rastile::detail::three_mf {

/// The images of an archive, each read when it is first needed. One that cannot be read gets a warning, and is empty.
class Pictures {
public:
    Pictures(const ZipArchive& archive, Loader& loader, std::string file)
        : archive_(archive), loader_(loader), file_(std::move(file)) {}

    TextureMap map_of(const Picture& picture);
    const Image& image_of(const Picture& picture);

private:
    SharedBytes read(const Picture& picture);

    const ZipArchive& archive_;
    Loader& loader_;
    std::string file_;
    std::map<std::string, Texture> textures_;
    std::map<std::string, Image> images_;
};

}  // namespace rastile::detail::three_mf
