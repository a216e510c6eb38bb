#include "render/cluster_bounds.hpp"

namespace rastile::detail {

ViewedInstance::ViewedInstance(const DrawnInstance& instance, const Pipeline& pipeline)
    : to_clip(instance.model, pipeline.camera, pipeline.projection),
      mirrored(instance.model.mirrors() != (linear_determinant(pipeline.camera.matrix()) < 0)) {
    // A transformed coordinate is off by a few roundings of its largest term. Moving the point by that much over
    // the row's gradient has the same effect.
    const glm::mat4& m = to_clip.matrix();
    const glm::vec3 reach = glm::max(glm::abs(instance.mesh->box.low), glm::abs(instance.mesh->box.high));
    for (const int row : {0, 1, 3}) {
        const glm::vec3 gradient = glm::abs(glm::vec3(m[0][row], m[1][row], m[2][row]));
        const float sum = gradient.x + gradient.y + gradient.z;
        if (sum > 0) padding = std::max(padding, 1e-6F * (glm::dot(gradient, reach) + std::abs(m[3][row])) / sum);
    }
}

BoxProjector::BoxProjector(const View& view)
    : size_(view.area.width, view.area.height), line_lift_(line_lift(view.pipeline)) {
    const glm::dmat4& to_screen = view.pipeline.viewport.matrix();
    const PixelRect pixels = view.pipeline.viewport.pixels();
    scale_ = {to_screen[0][0], to_screen[1][1]};
    offset_ = {to_screen[3][0] - pixels.x - view.area.x, to_screen[3][1] - pixels.y - view.area.y};
    margin_ = 0.01F + 2e-6F * std::max(scale_.x, -scale_.y);
}

ScreenBounds BoxProjector::project(const ViewedInstance& instance, const Box& box, bool has_only_triangles) const {
    const glm::mat4& m = instance.to_clip.matrix();
    const glm::vec3 low = box.low - instance.padding, high = box.high + instance.padding;
    // Plain loops over the eight corners, which compilers turn into vector code.
    std::array<std::array<float, 8>, 4> clip{};
    const std::array<float, 8> xs{low.x, high.x, low.x, high.x, low.x, high.x, low.x, high.x};
    const std::array<float, 8> ys{low.y, low.y, high.y, high.y, low.y, low.y, high.y, high.y};
    const std::array<float, 8> zs{low.z, low.z, low.z, low.z, high.z, high.z, high.z, high.z};
    for (int row = 0; row < 4; ++row) {
        for (int i = 0; i < 8; ++i)
            clip[row][i] = (xs[i] * m[0][row] + ys[i] * m[1][row]) + (zs[i] * m[2][row] + m[3][row]);
    }
    // Homogeneous pixel coordinates, with room for the width of lines and points.
    const float margin = margin_ + (has_only_triangles ? 0.0F : 1.5F);
    auto& [x, y, z, w] = clip;
    int outside_all = ~0, behind_any = 0;
    for (int i = 0; i < 8; ++i) {
        x[i] = x[i] * scale_.x + w[i] * offset_.x;
        y[i] = y[i] * scale_.y + w[i] * offset_.y;
        outside_all &= int{x[i] < -margin * w[i]} | int{x[i] > (size_.x + margin) * w[i]} << 1 |
                       int{y[i] < -margin * w[i]} << 2 | int{y[i] > (size_.y + margin) * w[i]} << 3 |
                       int{z[i] < -1e-6F * w[i]} << 4 | int{z[i] > 1.00001F * w[i]} << 5;
        behind_any |= int{!(w[i] > 0)};
    }
    if (outside_all != 0) return {};
    const ScreenBounds unknown{PixelBox::of({0, 0, static_cast<int>(size_.x), static_cast<int>(size_.y)}), 2, false};
    if (behind_any != 0) return unknown;

    for (int i = 0; i < 8; ++i) x[i] /= w[i], y[i] /= w[i], z[i] /= w[i];
    const glm::vec2 least(std::ranges::min(x), std::ranges::min(y)), most(std::ranges::max(x), std::ranges::max(y));
    if (!is_finite(least) || !is_finite(most)) return unknown;
    const glm::ivec2 first = glm::clamp(least - margin, glm::vec2(0), size_ - 1.0F),
                     last = glm::clamp(most + margin, glm::vec2(0), size_ - 1.0F);
    const float nearest = std::max(0.0F, std::ranges::max(z)) * 1.00001F + 1e-9F;
    return {PixelBox::of(first.x, first.y, last.x, last.y), has_only_triangles ? nearest : line_lift_.nearer(nearest),
            true};
}

}  // namespace rastile::detail
