#include "light/environment/studio.hpp"

#include "light/environment/environment_maps.hpp"
#include "support.hpp"

namespace rastile::test {

TEST_CASE("the studio's maps are those that a frame would make") {
    const detail::EnvironmentMaps fresh(detail::paint_studio, nullptr);
    for (int level = 0; level < detail::EnvironmentMaps::level_count; ++level) {
        const auto bytes = [&](const detail::EnvironmentMaps& maps) {
            return std::as_bytes(maps.level(Simd::automatic, level).texels);
        };
        CHECK(std::ranges::equal(bytes(*Environment::studio().internals()), bytes(fresh)));
    }
}

}  // namespace rastile::test
