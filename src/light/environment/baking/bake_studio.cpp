// bake_studio OUT.cpp: writes `baked_studio`. See cmake/studio.cmake.
#include <fmt/os.h>

#include <bit>

#include "base/standard_floats.hpp"
#include "light/environment/environment_maps.hpp"
#include "rastile/environment.hpp"

int main(int count, char** words) try {
    using namespace rastile;
    if (count != 2) return 2;
    const detail::StandardFloats floats;
    auto file = fmt::output_file(words[1]);
    file.print(
        "#include \"light/environment/studio.hpp\"\n\nconst std::uint64_t* rastile::detail::baked_studio() {{\n");
    file.print("static const std::uint64_t texels[] = {{\n");
    for (int level = 0; level < detail::EnvironmentMaps::level_count; ++level) {
        for (const auto& texel : Environment::studio().internals()->level(Simd::automatic, level).texels)
            file.print("{:#x},\n", std::bit_cast<std::uint64_t>(texel));
    }
    file.print("}};\nreturn texels;\n}}\n");
    file.close();
    return 0;
} catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 1;
}
