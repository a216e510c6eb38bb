// The codecs of the command. Linking their libraries would take more than half of the time that it needs to start.
#include "image/codecs.hpp"
#include "platform/module.hpp"

namespace rastile::detail {

const void* find_codec(const OptionalLibrary& library) {
    const std::string name = library.name;
    if (std::string_view(RASTILE_CODECS).find(name) == std::string_view::npos) return nullptr;
    std::string problem;
    const void* found = platform::find_in_module("rastile-" + name, "rastile_" + name, problem);
    if (found == nullptr) fail("{} needs the package {}, and Rastile's module for it ({})", library.format, library.package, problem);
    return found;
}

}  // namespace rastile::detail
