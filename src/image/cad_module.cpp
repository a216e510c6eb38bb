// Finds OpenCASCADE's module. Its libraries take longer to load than a thumbnail takes to draw, so nothing links them.
#include "image/cad_codec.hpp"
#include "image/cad_places.hpp"
#include "platform/module.hpp"
#include "platform/process.hpp"

namespace rastile::detail {

const CadCodec& cad_codec() {
    const std::string chosen = platform::environment_variable("RASTILE_CAD_MODULE").value_or("");
    std::vector<std::filesystem::path> places;
    if (!chosen.empty()) {
        places.push_back(std::filesystem::absolute(chosen));
    } else {
        // Beside the command, the Python module or the shared library; and for a static one, where it was installed.
        const std::filesystem::path own = platform::own_folder();
        for (const char* folder : {"codecs", "rastile/codecs", installed_codecs, static_codecs}) {
            if (*folder != '\0' && !own.empty()) places.push_back(own / folder / "cad.so");
        }
    }
    for (const std::filesystem::path& place : places) {
        if (std::error_code absent; !std::filesystem::exists(place, absent)) continue;
        std::string problem;
        const auto* found = static_cast<const CadCodec*>(platform::find_in_module(place, "rastile_cad", problem));
        if (found == nullptr)
            fail("STEP and IGES need OpenCASCADE; install {} ({})", CadCodec::library.package, problem);
        if (std::string_view(found->version) != RASTILE_VERSION)
            fail("{} belongs to Rastile {}, and this is {}", place.string(), found->version, RASTILE_VERSION);
        return *found;
    }
    fail(
        "STEP and IGES need Rastile's module for OpenCASCADE; install {} and build Rastile again, or set "
        "RASTILE_CAD_MODULE to lib/rastile/codecs/cad.so of Rastile's archive",
        CadCodec::library.package);
}

}  // namespace rastile::detail
