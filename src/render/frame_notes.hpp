#pragma once

#include "rastile/pipeline/camera_transform.hpp"
#include "render/light/light_rig.hpp"
#include "surface/draw_list.hpp"

namespace rastile::detail {

/// Advice on what was asked for, and will not show as its author may expect.
std::vector<Warning> notes_on_frame(const RenderOptions& options, const LightingPlan& plan, const LightRig& rig,
                                    const DrawList& draws, const CameraTransform& camera);

/// For a camera in a closed room.
Warning note_on_darkness();

Warning warning_on_reach();

}  // namespace rastile::detail
