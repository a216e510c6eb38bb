#include "render/lighting_plan.hpp"

#include "support.hpp"

namespace rastile::test {

TEST_CASE("the lighting plan follows its table") {
    using detail::Ground, detail::LampShadows, detail::LightSource, detail::Reflections, detail::SkyShadows;
    using enum LightSource;
    constexpr detail::SceneTraits bare{}, with_lamps{.has_lamps = true}, with_sky{.has_environment = true},
        with_glass{.has_environment = true, .transmits = true}, nothing{.has_environment = true, .is_empty = true};
    constexpr auto unshadowed = LampShadows::none, on_ground = LampShadows::on_ground,
                   everywhere = LampShadows::everywhere;
    constexpr auto open = SkyShadows::none, main_light = SkyShadows::main_light, probes = SkyShadows::probes;
    constexpr auto no_ground = Ground::none, hard = Ground::hard_shadow, soft = Ground::soft_shadow;
    constexpr auto backdrop = Reflections::backdrop, traced = Reflections::traced;

    struct Row {
        detail::SceneTraits scene;
        RenderOptions options;
        detail::LightingPlan plan;
    };
    // clang-format off
    const std::vector<Row> table{
        {bare,       {},                                                     {default_lamps}},
        {bare,       {.ground = true},                                       {default_lamps, unshadowed, open, soft}},
        {bare,       {.shadows = true, .ground = true},                      {default_lamps, everywhere, open, soft}},
        {bare,       {.ground = true, .quick_shadows = true},                {default_lamps, everywhere, open, hard}},
        {with_lamps, {},                                                     {lamps}},
        {with_lamps, {.ground = true},                                       {lamps, on_ground, open, hard}},
        {with_lamps, {.shadows = true, .ground = true},                      {lamps, everywhere, open, hard}},
        {with_lamps, {.quick_shadows = true},                                {lamps, everywhere}},
        {with_sky,   {.ground = true},                                       {environment, unshadowed, open, soft}},
        {with_sky,   {.shadows = true, .ground = true},                      {environment, everywhere, probes, soft}},
        {with_sky,   {.shadows = true, .ground = true, .quick_shadows = true}, {environment, everywhere, main_light, hard}},
        {with_glass, {},                                                     {environment, unshadowed, open, no_ground, backdrop}},
        {with_glass, {.shadows = true},                                      {environment, everywhere, probes, no_ground, backdrop}},
        {with_glass, {.ground = true, .trace = true, .quick_shadows = true}, {environment, everywhere, probes, soft, traced}},
        {with_lamps, {.trace = true},                                        {environment, everywhere, probes, no_ground, traced}},
        {bare,       {.ao = true},                                           {.ambient_occlusion = true}},

        // The options' light takes the place of the scene's.
        {bare,       {.lights = std::vector<Light>()},                       {lamps}},
        {bare,       {.environment = Environment::white()},                  {environment}},
        {with_glass, {.environment = Environment()},                         {default_lamps}},
        // An environment lights `pbr` alone.
        {with_glass, {.shader = "phong", .ground = true, .trace = true},     {default_lamps, everywhere, open, soft}},
        // Light that cannot show costs nothing.
        {bare,       {.shader = "unlit", .shadows = true, .ao = true},       {default_lamps}},
        {bare,       {.shader = "unlit", .ground = true},                    {default_lamps, unshadowed, open, soft}},
        {with_glass, {.ground = true, .color = false, .trace = true},        {environment}},
        {nothing,    {.ground = true, .trace = true},                        {environment}},
    };
    // clang-format on
    for (std::size_t row = 0; row < table.size(); ++row) {
        CAPTURE(row);
        CHECK(detail::plan_lighting(table[row].options, table[row].scene) == table[row].plan);
    }
}

TEST_CASE("of the default lamps only the key casts a shadow, and a point light only under an environment") {
    const auto casts = [](detail::LightSource source, Light::Type type, std::size_t index) {
        return detail::LightingPlan{source, detail::LampShadows::everywhere}.casts_shadow({type}, index);
    };
    using enum detail::LightSource;
    CHECK(casts(default_lamps, Light::Type::directional, 0));
    CHECK_FALSE(casts(default_lamps, Light::Type::directional, 1));
    CHECK(casts(lamps, Light::Type::spot, 1));
    CHECK_FALSE(casts(lamps, Light::Type::point, 0));
    CHECK(casts(environment, Light::Type::point, 1));
    CHECK_FALSE(detail::LightingPlan{environment}.casts_shadow({}, 0));
}

TEST_CASE("a material's terms that need an environment get a note without one") {
    Material coated;
    coated.clearcoat.factor = 1;
    coated.sheen.color = glm::vec3(1);
    const auto notes_on = [](const Instance& instance, const RenderOptions& options) {
        std::string all;
        for (const Warning& note : draw({{instance}}, options).notes) all += note.message;
        return all;
    };
    const RenderOptions small{.width = 8, .height = 8};
    CHECK(notes_on(square(coated), small).find("clear coat and sheen cannot show") != std::string::npos);
    CHECK(notes_on({square().mesh, glm::dmat4(1), {}, {{.transmission = {1}}}}, small).find("transmission") !=
          std::string::npos);
    CHECK(notes_on({square(coated).mesh, glm::dmat4(1), {}, {Material()}}, small).empty());
    CHECK(notes_on(square(coated), {.width = 8, .height = 8, .environment = Environment::white()}).empty());
    CHECK(notes_on(square(coated), plain()).empty());
}

}  // namespace rastile::test
