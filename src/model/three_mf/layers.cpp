// The blending is that of the 3MF materials extension, chapter 5, in linear light.
#include "model/three_mf/layers.hpp"

#include "base/srgb.hpp"

namespace rastile::detail::three_mf {
namespace {

int wrapped(double texel, int size, Wrap wrap) {
    if (wrap == Wrap::clamp) return static_cast<int>(std::clamp(texel, 0.0, size - 1.0));
    const int period = wrap == Wrap::mirror ? 2 * size : size;
    const int place = std::clamp(static_cast<int>(texel - std::floor(texel / period) * period), 0, period - 1);
    return place < size ? place : period - 1 - place;
}

glm::vec4 linear_of(const glm::u8vec4& color) {
    const auto& table = srgb_tables().decode;
    return {glm::vec3(table[color.r], table[color.g], table[color.b]) / 65535.0F, static_cast<float>(color.a) / 255};
}

/// Linear, with straight alpha.
glm::vec4 sample_picture(const Picture& picture, const Image& image, const glm::dvec2& uv) {
    constexpr double farthest = 1e6;
    bool is_beyond = false;
    for (int axis = 0; axis < 2; ++axis) {
        if (!(std::abs(uv[axis]) <= farthest)) return glm::vec4(0);
        is_beyond |= picture.ends[axis] && (uv[axis] < 0 || uv[axis] > 1);
    }
    const glm::dvec2 place = glm::dvec2(uv.x * image.width, (1 - uv.y) * image.height) - 0.5,
                     corner = glm::floor(place);
    const glm::vec2 share = picture.pixelated ? glm::round(place - corner) : place - corner;
    glm::vec4 sum(0);
    for (int tap = 0; tap < 4; ++tap) {
        const int right = tap % 2, down = tap / 2;
        const float weight = (right == 1 ? share.x : 1 - share.x) * (down == 1 ? share.y : 1 - share.y);
        if (weight == 0) continue;
        const glm::vec4 color = linear_of(image.at(wrapped(corner.x + right, image.width, picture.wraps[0]),
                                                   wrapped(corner.y + down, image.height, picture.wraps[1])));
        // A colour under no alpha counts only where there is no other.
        sum += glm::vec4(glm::vec3(color), 1) * (weight * std::max(color.a, 1e-6F));
    }
    return {glm::vec3(sum) / sum.a, is_beyond ? 0 : sum.a};
}

/// `value_of` gives a layer's colour or coordinates. The result is linear.
template <class Value>
glm::vec3 blend(std::span<const TriangleLayer> layers, const Value& value_of) {
    const auto color_of = [&](const TriangleLayer& layer) {
        const glm::vec4 value = value_of(layer);
        if (layer.picture != nullptr) return sample_picture(*layer.picture, *layer.image, glm::vec2(value));
        return linear_of(
            glm::vec4(within(value.r, 0, 1), within(value.g, 0, 1), within(value.b, 0, 1), within(value.a, 0, 1)) *
                255.0F +
            0.5F);
    };
    // A material lies under all the others, and takes no part in their blending.
    const bool has_material = layers[0].is_material && layers.size() > 1;
    const std::span<const TriangleLayer> coats = layers.subspan(has_material ? 1 : 0);
    glm::vec4 sum = color_of(coats[0]);
    if (!has_material || coats[0].multiplies) sum.a = 1;
    for (const TriangleLayer& layer : coats.subspan(1)) {
        const glm::vec4 color = color_of(layer);
        sum = layer.multiplies ? sum * color : glm::vec4(glm::vec3(color), 1) * color.a + sum * (1 - color.a);
    }
    return has_material ? glm::vec3(sum) * sum.a + glm::vec3(color_of(layers[0])) * (1 - sum.a) : glm::vec3(sum);
}

double twice_area(const std::array<glm::vec2, 3>& uvs) {
    const glm::dvec2 one = glm::dvec2(uvs[1]) - glm::dvec2(uvs[0]), two = glm::dvec2(uvs[2]) - glm::dvec2(uvs[0]);
    return one.x * two.y - one.y * two.x;
}

/// Those of the first texture that spreads over the triangle.
std::array<glm::vec2, 3> leading_uvs(std::span<const TriangleLayer> layers) {
    for (const TriangleLayer& layer : layers) {
        const std::array<glm::vec2, 3> uvs{layer.corners[0], layer.corners[1], layer.corners[2]};
        if (layer.picture != nullptr && std::abs(twice_area(uvs)) > 1e-12) return uvs;
    }
    return {glm::vec2(0, 0), glm::vec2(1, 0), glm::vec2(0, 1)};
}

/// See `Patch::layers`.
TriangleLayer as_function_of(const std::array<glm::vec2, 3>& uvs, TriangleLayer layer) {
    const glm::dvec2 origin = uvs[0], one = glm::dvec2(uvs[1]) - origin, two = glm::dvec2(uvs[2]) - origin;
    const glm::dvec4 start = layer.corners[0], first = glm::dvec4(layer.corners[1]) - start,
                     second = glm::dvec4(layer.corners[2]) - start;
    const glm::dvec4 per_u = (first * two.y - second * one.y) / twice_area(uvs),
                     per_v = (second * one.x - first * two.x) / twice_area(uvs);
    layer.corners = {start - per_u * origin.x - per_v * origin.y, per_u, per_v};
    return layer;
}

}  // namespace

glm::vec3 blend_at_corner(std::span<const TriangleLayer> layers, std::size_t corner) {
    return linear_to_srgb(blend(layers, [&](const TriangleLayer& layer) { return layer.corners[corner]; }));
}

std::optional<LayerBaker::Placed> LayerBaker::add(std::span<const TriangleLayer> layers) {
    constexpr std::size_t most_patches = 4096;
    constexpr float steps_that_differ = 4096, largest = 1e12F;
    const std::array<glm::vec2, 3> uvs = leading_uvs(layers);
    Patch patch{.layers = {}, .low = uvs[0], .high = uvs[0]};
    std::vector<std::int64_t> layout;
    for (const TriangleLayer& layer : layers) {
        layout.push_back(picture_numbers_.try_emplace(layer.picture, std::ssize(picture_numbers_)).first->second);
        layout.push_back((layer.is_material ? 2 : 0) + (layer.multiplies ? 1 : 0));
        for (const glm::vec4& term : patch.layers.emplace_back(as_function_of(uvs, layer)).corners) {
            for (int k = 0; k < 4; ++k)
                layout.push_back(std::llround(within(term[k], -largest, largest) * steps_that_differ));
        }
    }
    if (patches_.size() == most_patches && !by_layout_.contains(layout)) return std::nullopt;
    const auto [known, is_new] = by_layout_.try_emplace(std::move(layout), patches_.size());
    Patch& shared = is_new ? patches_.emplace_back(std::move(patch)) : patches_[known->second];
    for (const glm::vec2& uv : uvs) {
        shared.low = glm::min(shared.low, uv);
        shared.high = glm::max(shared.high, uv);
    }
    return Placed{known->second, uvs};
}

glm::dvec2 LayerBaker::Patch::density() const {
    constexpr double least_texels = 8, most_texels = 4096;
    const glm::dvec2 size = glm::dvec2(high) - glm::dvec2(low);
    glm::dvec2 texels = least_texels / size;
    for (const TriangleLayer& layer : layers) {
        for (int axis = 0; layer.image != nullptr && axis < 2; ++axis)
            texels[axis] = std::max(texels[axis], glm::length(glm::dvec2(layer.corners[1 + axis]) *
                                                              glm::dvec2(layer.image->width, layer.image->height)));
    }
    return glm::min(texels, most_texels / size);
}

TextureMap LayerBaker::Patch::bake(const glm::dvec2& density) const {
    // Whole texels, so that the leading texture's are taken as they are.
    const glm::dvec2 first = glm::floor(glm::dvec2(low) * density),
                     size = glm::max(glm::ceil(glm::dvec2(high) * density) - first, 1.0);
    Image image(static_cast<int>(size.x), static_cast<int>(size.y));
    const auto& encode = srgb_tables().encode;
    parallel_for(image.height, 16, [&](std::size_t row) {
        for (int x = 0; x < image.width; ++x) {
            const glm::vec2 uv = (first + glm::dvec2(x, row) + 0.5) / density;
            const glm::vec3 color = blend(layers, [&](const TriangleLayer& layer) {
                return layer.corners[0] + layer.corners[1] * uv.x + layer.corners[2] * uv.y;
            });
            const auto level = [&](int k) { return encode[std::lround(within(color[k], 0, 1) * linear_white)]; };
            image.set(x, image.height - 1 - static_cast<int>(row), {level(0), level(1), level(2), 255});
        }
    });
    return {.texture = Texture(image),
            .scale = density / size,
            .offset = -first / size,
            .clamp = true,
            .pixelated = std::ranges::any_of(layers, [](const TriangleLayer& layer) {
                return layer.picture != nullptr && layer.picture->pixelated;
            })};
}

std::vector<TextureMap> LayerBaker::bake(std::size_t most_texels) const {
    double wanted = 0;
    for (const Patch& patch : patches_) {
        const glm::dvec2 size = patch.density() * (glm::dvec2(patch.high) - glm::dvec2(patch.low));
        wanted += size.x * size.y;
    }
    const double scale =
        std::sqrt(static_cast<double>(most_texels) / std::max(wanted, static_cast<double>(most_texels)));
    std::vector<TextureMap> maps;
    maps.reserve(patches_.size());
    for (const Patch& patch : patches_) maps.push_back(patch.bake(patch.density() * scale));
    return maps;
}

}  // namespace rastile::detail::three_mf
