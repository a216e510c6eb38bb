// Several views of one model, and the settings that give a camera again.
#pragma once

#include "job/setting_values.hpp"

namespace rastile::detail {

struct NamedView {
    std::string name;  ///< As it was given.
    double azimuth, elevation;
};

/// Those of "views", if any. Throws if one is unusable or is given twice.
/// Those with a name are measured from the azimuth `front`.
std::vector<NamedView> read_views(const SettingValues& values, double front = 0);

/// A camera for each view, all at one scale; or else that of `make_camera`.
std::vector<CameraRig> make_cameras(const Scene& scene, const Settings& settings);

/// Whether the command turns this model's Z up unasked. A pose would stop that, so it needs "up-axis" beside it.
bool is_stood_up(const Scene& scene, const Settings& settings);

/// The settings that give this camera again, in the same viewport.
Settings settings_of(const Camera& camera, const Viewport& viewport);

}  // namespace rastile::detail
