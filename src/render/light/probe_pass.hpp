#pragma once

#include "render/light/lit_scene.hpp"
#include "render/progress.hpp"
#include "render/view.hpp"
#include "transport/glimpses.hpp"
#include "transport/probes/probe_field.hpp"

namespace rastile::detail {

/// Gets a scene ready for rays, and works out its bounced light. It keeps both while the scene stays as it is.
class ProbePass {
public:
    /// Sets the context's probes, and all that concerns rays. `lamps` are its lights, in the world.
    void prepare(const Environment& environment, std::span<const Light> lamps, const View& view, Progress& progress,
                 ShadingContext& context);
    /// Whether the last frame's camera sees only places that get no light and give none.
    bool is_shut_in_the_dark() const { return is_dark_; }

private:
    LitScene scene_;
    bool was_traced_ = false, is_dark_ = false;
    int refine_ = 1;
    std::vector<Light> lamps_;
    RayScene rays_;
    Enclosures enclosures_;
    ProbeField probes_;
};

}  // namespace rastile::detail
