#include "render/lens_distortion.hpp"

#include "base/fail.hpp"
#include "base/srgb.hpp"
#include "scene/distortion.hpp"
#include "scene/lens.hpp"

namespace rastile::detail {
namespace {

/// The pinhole picture's pixels for each of the result's at the centre, so that the nearest is within a quarter of one.
constexpr double pinhole_detail = 2;
constexpr double longest_pinhole_side = 8192;

bool has_ray(const glm::vec2& source) { return !std::isnan(source.x); }

glm::vec4 sample_bilinear(const DataImage<float>& image, const glm::vec2& at) {
    const glm::vec2 place = glm::clamp(at, glm::vec2(0), glm::vec2(image.width, image.height) - 1.001F);
    const glm::ivec2 first = place;
    const glm::vec2 share = place - glm::vec2(first);
    const auto texel = [&](int x, int y) {
        const float* values = &image.values[4 * (std::size_t{1} * (first.y + y) * image.width + first.x + x)];
        return glm::vec4(values[0], values[1], values[2], values[3]);
    };
    return glm::mix(glm::mix(texel(0, 0), texel(1, 0), share.x), glm::mix(texel(0, 1), texel(1, 1), share.x), share.y);
}

void encode_pixel(const glm::vec4& premultiplied, const std::uint8_t* table, std::uint8_t* bytes) {
    bytes[3] = static_cast<std::uint8_t>(std::rint(within(premultiplied.a, 0, 1) * 255));
    for (int channel = 0; channel < 3; ++channel) {
        const float level = bytes[3] == 0 ? 0 : within(premultiplied[channel] / premultiplied.a, 0, 1) * linear_white;
        bytes[channel] = table[static_cast<std::size_t>(std::rint(level))];
    }
}

}  // namespace

void DistortedDrawer::trace_rays(const Camera& camera, const Viewport& viewport, const PixelRect& visible) {
    const ImageWindow window = image_window(camera.lens, {viewport.width, viewport.height});
    std::vector<double> key{window.centre.x, window.centre.y, window.half_size.x, window.half_size.y,
                            viewport.x,      viewport.y,      viewport.width,     viewport.height};
    key.insert(key.end(), camera.distortion.begin(), camera.distortion.end());
    if (key == traced_for_ && visible == visible_) return;
    visible_ = visible;

    // On the image plane, with y down as in OpenCV.
    const glm::dvec2 size(viewport.width, viewport.height), pixel_size = 2.0 * window.half_size / size;
    const glm::dvec2 corner = glm::dvec2(window.centre.x, -window.centre.y) - window.half_size;
    const auto ray_at = [&](const glm::dvec2& place) {
        return undistort(camera.distortion, corner + place * pixel_size);
    };

    // The whole viewport sets the pinhole picture, so a crop gets the same one.
    constexpr int probes = 64;
    WorldBox seen;
    seen.add(glm::dvec3(0));
    for (int y = 0; y <= probes; ++y) {
        for (int x = 0; x <= probes; ++x)
            seen.add({ray_at(glm::dvec2(x, y) / double{probes} * size).value_or(glm::dvec2(0)), 0});
    }
    const glm::dvec2 extent = glm::dvec2(seen.high - seen.low) * 1.02 + 2.0 * pixel_size,
                     low = glm::dvec2(seen.centre()) - extent / 2.0;
    const glm::dvec2 focal = glm::min(pinhole_detail / pixel_size, longest_pinhole_side / extent);
    pinhole_size_ = glm::ceil(extent * focal);
    pinhole_lens_ = {focal.x, focal.y, -low.x * focal.x, -low.y * focal.y};

    sources_.resize(std::size_t{1} * visible.width * visible.height);
    parallel_for(visible.height, 8, [&](std::size_t row) {
        for (int x = 0; x < visible.width; ++x) {
            const auto ray =
                ray_at(glm::dvec2(visible.x + x, visible.y + row) + 0.5 - glm::dvec2(viewport.x, viewport.y));
            const glm::dvec2 place = (ray.value_or(low - 1.0) - low) * focal;
            const bool is_inside = place == glm::clamp(place, glm::dvec2(0), glm::dvec2(pinhole_size_ - 1));
            sources_[row * visible.width + x] =
                is_inside ? glm::vec2(place) : glm::vec2(std::numeric_limits<float>::quiet_NaN());
        }
    });
    traced_for_ = std::move(key);
}

template <class T>
void DistortedDrawer::warp_data(const DataImage<T>& from, T nothing, DataImage<T>& to) const {
    if (from.values.empty()) return;
    parallel_for(visible_.height, 16, [&](std::size_t row) {
        T* next = &to.values[((visible_.y + row) * to.width + visible_.x) * to.channels];
        for (const glm::vec2& source : std::span(sources_).subspan(row * visible_.width, visible_.width)) {
            const glm::ivec2 nearest = has_ray(source) ? source + 0.5F : glm::vec2(0);
            for (int channel = 0; channel < to.channels; ++channel)
                *next++ = has_ray(source) ? from.at(nearest.x, nearest.y, channel) : nothing;
        }
    });
}

/// Lays the pinhole picture over the background that `frame.float_color` holds.
void DistortedDrawer::warp_color(const Destination& destination, bool are_levels, Frame& frame) const {
    const std::uint8_t* table = srgb_tables().to_bytes(are_levels);
    parallel_for(visible_.height, 16, [&](std::size_t row) {
        const auto y = static_cast<std::ptrdiff_t>(visible_.y + row);
        for (std::ptrdiff_t x = visible_.x;
             const glm::vec2& source : std::span(sources_).subspan(row * visible_.width, visible_.width)) {
            glm::vec4 color(0);
            for (int tap = 0; tap < 4 && has_ray(source); ++tap)
                color +=
                    sample_bilinear(pinhole_.float_color, source + glm::vec2(tap % 2, tap >> 1) * 0.5F - 0.25F) / 4.0F;
            float* floats = &frame.float_color.values[4 * (y * destination.image.width + x)];
            color += glm::vec4(floats[0], floats[1], floats[2], floats[3]) * (1 - color.a);
            std::copy_n(&color.r, 4, floats);
            encode_pixel(color, table, destination.image.pixels + y * destination.image.stride + 4 * x++);
        }
    });
}

void DistortedDrawer::draw(FrameDrawer& drawer, const Scene& scene, const Camera& camera, const RenderOptions& options,
                           const Destination& destination, Frame& frame) {
    if (!std::holds_alternative<Intrinsics>(camera.lens)) fail("lens distortion needs a camera with intrinsics");
    if (!std::ranges::all_of(camera.distortion, [](double k) { return std::isfinite(k); }))
        fail("the distortion is not finite");
    const Viewport viewport = viewport_in(destination.image, options);
    const PixelRect visible = visible_part(ViewportTransform(viewport).pixels(), destination.image);
    if (visible.empty()) return drawer.draw(scene, camera, options, destination, frame);
    trace_rays(camera, viewport, visible);

    // A photograph has been through the lens already, so the background is drawn on its own.
    RenderOptions plain = options;
    plain.float_color = true;
    plain.environment_background = false;
    plain.progress = {};
    drawer.draw({}, camera, plain, destination, frame);

    RenderOptions wide = options;
    wide.viewport.reset();
    wide.background_image.reset();
    if (options.background_image) wide.environment_background = false;
    // Drawn twice, a faint colour would count twice.
    if (options.background_image || options.background.a < 255) wide.background = {};
    wide.float_color = true;
    wide.point_size = std::min(options.point_size * static_cast<float>(pinhole_detail), 64.0F);
    Camera pinhole = camera;
    pinhole.lens = pinhole_lens_;
    const ImageView size_only{nullptr, pinhole_size_.x, pinhole_size_.y};
    refined_.draw(drawer, scene, pinhole, wide, {.image = size_only, .fills_outside = false}, pinhole_);

    if (options.color) warp_color(destination, options.srgb_levels, frame);
    if (!options.float_color) frame.float_color = {};
    warp_data(pinhole_.depth, 0.0F, frame.depth);
    warp_data(pinhole_.normals, 0.0F, frame.normals);
    warp_data(pinhole_.barycentrics, 0.0F, frame.barycentrics);
    warp_data(pinhole_.object_ids, -1, frame.object_ids);
    warp_data(pinhole_.triangle_ids, -1, frame.triangle_ids);
    frame.stats = pinhole_.stats;
    frame.warnings = pinhole_.warnings;
    frame.notes = pinhole_.notes;
}

}  // namespace rastile::detail
