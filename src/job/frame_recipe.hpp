// The one way from settings to a frame. The command, batches, golden tests, Python, C and JavaScript all take it, so
// a setting means the same to each of them.
#pragma once

#include "rastile/settings.hpp"

namespace rastile::detail {

struct Edits;

/// What a frame holds, for a caller that takes it in memory.
struct Arrays {
    bool color = true, float_color = false, depth = false, normals = false, object_ids = false, triangle_ids = false;
    bool barycentrics = false;
};

/// All that a renderer takes for one frame.
struct Shot {
    const Scene* scene;
    Camera camera;
    RenderOptions options;
    std::shared_ptr<const Scene> copy{};  ///< Owns `scene`, if that had to be posed or edited.
};

/// The one that they give, or else the whole image.
Viewport viewport_of(const RenderOptions& options);

/// For the frames of a scene that was loaded with `settings`, and so has had its edits.
Settings without_edits(Settings settings);

class FrameRecipe {
public:
    /// `given` lies over a scene file's own settings. With `arrays`, those say what a frame holds, and "no-color" and
    /// the names of data files do not. Throws if a setting is unusable.
    FrameRecipe(const Scene& scene, const Settings& given, const std::optional<Arrays>& arrays = {});

    /// The same, with other settings of the camera and the moment.
    FrameRecipe varied(const Settings& changes) const;

    /// The frame of one of "views", or the only one. If the given settings name a moment or edits, it shows a copy.
    Shot shot(const Scene& scene, std::size_t view = 0) const;

    /// Where each view's series of frames starts.
    std::vector<CameraRig> starts(const Scene& scene) const;
    /// The animation that a series runs through, if any.
    std::optional<std::size_t> played_animation(const Scene& scene) const;
    /// Frame `number` of a series, turned by `degrees`. It poses `scene` itself, if an animation plays.
    Shot shot_in_series(Scene& scene, const CameraRig& start, int number, double degrees) const;

    /// Adds the notes on the settings to the frame's own. With "strict", a warning throws.
    void draw(Renderer& renderer, const Shot& shot, Frame& frame) const;

    const Settings& settings() const { return settings_; }
    std::size_t view_count() const { return view_count_; }

    RenderOptions options;  ///< What every shot starts from. A caller may add what no setting says.

private:
    Shot lit(const Scene& scene, const CameraRig& start, const Camera& camera) const;

    Settings settings_;
    std::shared_ptr<const Edits> edits_;
    std::vector<Warning> notes_;
    std::size_t view_count_ = 1;
    bool has_moment_ = false, is_strict_ = false, turns_model_ = false;
};

}  // namespace rastile::detail
