#include "render/frame_notes.hpp"

#include <fmt/format.h>

namespace rastile::detail {
namespace {

/// As in "transmission, sheen and anisotropy".
std::string names_of(SkyTerms terms) {
    std::string names;
    for (std::size_t term = 0; term < sky_term_names.size(); ++term) {
        if ((terms >> term & 1) == 0) continue;
        if (!names.empty()) names += terms >> term == 1 ? " and " : ", ";
        names += sky_term_names[term];
    }
    return names;
}

}  // namespace

std::vector<Warning> notes_on_frame(const RenderOptions& options, const LightingPlan& plan, const LightRig& rig,
                                    const DrawList& draws, const CameraTransform& camera) {
    std::vector<Warning> notes;
    const auto note = [&](const char* kind, std::string message) {
        notes.push_back({.kind = kind, .message = std::move(message), .file = {}});
    };
    const bool is_under_sky = plan.source == LightSource::environment;
    const auto is_unshadowed_point = [](const Light& lamp) {
        return lamp.type == Light::Type::point && !lamp.casts_shadow;
    };
    if (plan.source == LightSource::lamps && plan.lamp_shadows == LampShadows::everywhere &&
        std::ranges::any_of(rig.lights, is_unshadowed_point))
        note("point-light-shadows",
             "point lights cast shadows only under an environment, such as --environment studio");
    if (is_under_sky && options.ambient)
        note("unused-ambient",
             "--ambient does nothing under an environment, which a glTF model brings with it; give "
             "--environment-intensity, or --environment none");
    if (!is_under_sky && draws.sky_terms != 0 && options.color && draws.shaders.any(ShaderUse::lit_by_sky))
        note("unused-terms",
             fmt::format("without an environment, the materials' {} cannot show; give --environment studio",
                         names_of(draws.sky_terms)));
    if (plan.reflections == Reflections::traced && !draws.has_only_triangles && draws.transmits)
        note("untraced-lines", "with --trace, lines and points do not show behind glass or in mirrors");
    if (plan.reflections == Reflections::traced && draws.shaders.any(ShaderUse::has_alpha | ShaderUse::moves))
        note("untraced-shaders",
             "rays do not run shaders, so mirrors, glass and soft shadows show each mesh whole and unmoved");
    if (const double scale = camera.unit_length(); std::abs(scale - 1) > 1e-3)
        note(
            "camera-scale",
            fmt::format("the camera's axes are {:.4g} long, so its pose is not just a rotation and a position", scale));
    return notes;
}

Warning warning_on_reach() {
    return {.kind = "past-reach",
            .message =
                "a vertex function gave a position that is not finite, or is past its reach; the vertex was held back",
            .file = {}};
}

Warning note_on_darkness() {
    return {.kind = "closed-room",
            .message =
                "no light reaches what the camera sees, as in a closed room; add a lamp or an opening, or draw it "
                "without --shadows and --trace",
            .file = {}};
}

}  // namespace rastile::detail
