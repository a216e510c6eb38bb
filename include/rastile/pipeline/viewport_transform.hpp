#pragma once

#include <glm/mat4x4.hpp>

#include "rastile/image.hpp"
#include "rastile/pipeline/batch.hpp"
#include "rastile/simd.hpp"

namespace rastile {

/// The rectangle that the lens spans, in pixels. It may hang off the image, and need not be whole.
struct RASTILE_API Viewport {
    double x = 0, y = 0, width = 0, height = 0;

    /// Jim Blinn's device-independent form. The image spans −1..1 in x and −H/W..H/W in y, with y up.
    /// The viewport is `centre.x` ± `size` by `centre.y` ± `size` × `aspect`.
    static Viewport from_ndc(const glm::dvec2& centre, double size, double aspect, const glm::ivec2& image_size);
    bool operator==(const Viewport&) const = default;
};

/// How screen coordinates are written. Images are stored top row first whatever this says.
struct ScreenConvention {
    enum class Origin { top_left, bottom_left };
    enum class PixelCenter { half, integer };

    Origin origin = Origin::top_left;  ///< The viewport's own x and y count from it too.
    PixelCenter pixel_center = PixelCenter::half;
};

/// The rectangle that is mapped onto the viewport, with y up. By default, all of NDC.
struct Window {
    double left = -1, right = 1, bottom = -1, top = 1;
};

/// NDC → screen: x and y in pixels, and a depth from 0 on the near plane to 1 on the far plane.
class RASTILE_API ViewportTransform {
public:
    /// Throws if the viewport's size is negative or past the limit, or the window has no area.
    explicit ViewportTransform(const Viewport& viewport, ScreenConvention convention = {}, const Window& window = {});

    const glm::dmat4& matrix() const { return window_to_screen_; }
    /// Throws if the viewport has no area, as `invert` does.
    glm::dmat4 inverse_matrix() const;
    glm::dvec3 apply(const glm::dvec3& ndc) const;
    glm::dvec3 invert(const glm::dvec3& screen) const;

    /// The column and row of the pixel that holds a screen position, and the reverse.
    glm::ivec2 pixel_at(const glm::dvec2& screen) const;
    glm::dvec2 pixel_center(const glm::ivec2& pixel) const;
    /// The pixels whose centres lie inside the viewport.
    PixelRect pixels() const;

    /// Maps a batch in NDC to subpixel steps from the top-left corner of `pixels()`. Moving the viewport by whole
    /// pixels therefore changes nothing, and a crop equals the same part of the whole picture.
    void snap(const VertexBatch& ndc, ScreenBatch& screen, Simd simd = Simd::automatic) const;

private:
    Viewport viewport_;
    double centre_offset_;  // from a pixel's index to its centre
    glm::dmat4 window_to_screen_;
    glm::vec2 snap_scale_, snap_offset_;
};

}  // namespace rastile
