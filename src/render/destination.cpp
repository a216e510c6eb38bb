#include "render/destination.hpp"

#include "base/srgb.hpp"

namespace rastile::detail {
namespace {

/// Calls `visit` with each row's runs of pixels outside `inside`.
void for_each_run_around(const ImageView& image, const PixelRect& inside, FunctionRef<void(const PixelRect&)> visit) {
    if (inside == PixelRect{0, 0, image.width, image.height}) return;
    parallel_for(image.height, 32, [&](std::size_t row) {
        const int y = static_cast<int>(row), right = inside.x + inside.width;
        if (y < inside.y || y >= inside.y + inside.height) return visit({0, y, image.width, 1});
        visit({0, y, inside.x, 1});
        visit({right, y, image.width - right, 1});
    });
}

template <class T, std::size_t Channels>
void reset_data(DataImage<T>& data, bool wanted, const ImageView& image, const PixelRect& visible,
                const std::array<T, Channels>& nothing) {
    data.width = wanted ? image.width : 0;
    data.height = wanted ? image.height : 0;
    data.channels = Channels;
    resize_large(data.values, Channels * data.width * data.height);
    if (!wanted) return;
    for_each_run_around(image, visible, [&](const PixelRect& run) {
        T* next = data.values.data() + (std::size_t{1} * run.y * image.width + run.x) * Channels;
        for (int x = 0; x < run.width; ++x) next = std::ranges::copy(nothing, next).out;
    });
}

}  // namespace

Viewport viewport_in(const ImageView& image, const RenderOptions& options) {
    return options.viewport.value_or(
        Viewport{0, 0, static_cast<double>(image.width), static_cast<double>(image.height)});
}

PixelRect visible_part(const PixelRect& viewport, const ImageView& image) {
    const int left = std::clamp(viewport.x, 0, image.width), top = std::clamp(viewport.y, 0, image.height);
    return {left, top, std::clamp(viewport.x + viewport.width, left, image.width) - left,
            std::clamp(viewport.y + viewport.height, top, image.height) - top};
}

glm::vec4 linear_background(const RenderOptions& options) {
    const glm::vec4 background = glm::vec4(options.background) / 255.0F;
    return options.srgb_levels ? background : glm::vec4{srgb_to_linear(glm::vec3(background)), background.a};
}

void reset_frame(const RenderOptions& options, const Destination& destination, const PixelRect& visible, Frame& frame) {
    const ImageView& image = destination.image;
    const glm::vec4 background = linear_background(options), faded = background * background.a;
    reset_data(frame.depth, options.depth, image, visible, std::array{0.0F});
    reset_data(frame.normals, options.normals, image, visible, std::array{0.0F, 0.0F, 0.0F});
    reset_data(frame.barycentrics, options.barycentrics, image, visible, std::array{0.0F, 0.0F, 0.0F});
    reset_data(frame.object_ids, options.object_ids, image, visible, std::array{-1});
    reset_data(frame.triangle_ids, options.triangle_ids, image, visible, std::array{-1});
    reset_data(frame.float_color, options.color && options.float_color, image, visible,
               std::array{faded.r, faded.g, faded.b, background.a});
    if (!options.color || !destination.fills_outside) return;
    const std::uint32_t pixel = background_pixel(background, options.srgb_levels);
    for_each_run_around(image, visible, [&](const PixelRect& run) { fill_pixels(image, run, pixel); });
}

ColorTarget color_target(const ImageView& image, const PixelRect& visible, DataImage<float>& floats) {
    ColorTarget target{.float_stride = std::ptrdiff_t{4} * floats.width};
    const std::ptrdiff_t left = std::ptrdiff_t{4} * visible.x;
    if (image.pixels != nullptr)
        target.bytes = {image.pixels + visible.y * image.stride + left, visible.width, visible.height, image.stride};
    if (!floats.values.empty()) target.floats = floats.values.data() + visible.y * target.float_stride + left;
    return target;
}

}  // namespace rastile::detail
