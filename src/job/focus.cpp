#include "job/focus.hpp"

#include "base/fail.hpp"
#include "files/text.hpp"
#include "model/editing/edits.hpp"
#include "scene/extent.hpp"
#include "scene/lens.hpp"

namespace rastile::detail {

Scene focused(const Scene& scene, const std::string& name) {
    Scene part{.instances = scene.instances};
    Edits edits{.only = {to_utf8(name)}};
    edits.check_names(part.instances);
    edits.apply_to(part);
    if (std::ranges::none_of(part.instances, &Instance::visible))
        fail("there is nothing to focus on: all that is named '{}' is hidden", printable(name));
    return part;
}

Lens magnified(const Lens& lens, const glm::dvec2& viewport_size, double factor) {
    if (const auto* k = std::get_if<Intrinsics>(&lens)) {
        const glm::dvec2 middle = viewport_size / 2.0 - 0.5,
                         centre = middle + (glm::dvec2(k->cx, k->cy) - middle) * factor;
        return Intrinsics{k->fx * factor, k->fy * factor, centre.x, centre.y};
    }
    const ImageWindow window = image_window(lens, viewport_size);
    const glm::dvec2 size = 2.0 * window.half_size / factor;
    return window.is_parallel ? Lens(Orthographic{size.y}) : Lens(Canvas{size.x, size.y});
}

Camera trained_on(const Scene& subject, Camera camera, const glm::dvec3& up, const glm::dvec2& viewport_size,
                  double fill) {
    const SceneExtent extent(subject);
    const Bounds bounds = extent.bounds().value_or(Bounds());
    const glm::dvec3 eye = camera.camera_to_world[3];
    const glm::dmat3 axes = camera.camera_to_world =
        Camera::look_at(eye, (bounds.min + bounds.max) / 2.0, up).camera_to_world;
    if (auto* k = std::get_if<Intrinsics>(&camera.lens))
        k->cx = viewport_size.x / 2 - 0.5, k->cy = viewport_size.y / 2 - 0.5;
    const ImageWindow window = image_window(camera.lens, viewport_size);
    const auto fits = [&](double factor) {
        for (int side = 0; side < 4; ++side) {
            const double half = window.half_size[side / 2] * fill / factor;
            const glm::dvec3 outward =
                axes[side / 2] * (side % 2 == 0 ? 1.0 : -1.0) + axes[2] * (window.is_parallel ? 0 : half);
            if (extent.reach(outward) - glm::dot(outward, eye) > (window.is_parallel ? half : 0)) return false;
        }
        return true;
    };
    // What reaches round the camera fits through no lens.
    constexpr double widest = 1e-3, narrowest = 1e9;
    if (!fits(widest)) return camera;
    double loose = widest, tight = narrowest;
    for (int step = 0; step < 16; ++step) {
        const double factor = std::sqrt(loose * tight);
        (fits(factor) ? loose : tight) = factor;
    }
    camera.lens = magnified(camera.lens, viewport_size, loose);
    return camera;
}

}  // namespace rastile::detail
