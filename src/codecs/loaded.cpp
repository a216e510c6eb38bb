// The codecs of the command. Linking their libraries would take more than half of the time that it needs to start.
#include "image/codecs.hpp"
#include "platform/module.hpp"

namespace rastile::detail {

const void* find_codec(const OptionalLibrary& library) {
    const std::string name = library.name;
    if (std::string_view(RASTILE_CODECS).find(name) == std::string_view::npos) return nullptr;
    const std::filesystem::path program = platform::program_folder(), file = name + ".so";
    std::error_code absent;
    const bool is_installed = !std::filesystem::exists(program / "codecs" / file, absent);
    std::string problem = "the command cannot tell where it lies";
    const void* found = program.empty() ? nullptr
                                        : platform::find_in_module(
                                              program / (is_installed ? RASTILE_INSTALLED_CODECS : "codecs") / file,
                                              "rastile_" + name, problem);
    if (found == nullptr)
        fail("{} needs the package {}, and Rastile's module for it ({})", library.format, library.package, problem);
    return found;
}

}  // namespace rastile::detail
