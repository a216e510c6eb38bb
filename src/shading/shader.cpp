#include "rastile/shader.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "light/lamps.hpp"
#include "shaders/built_in.hpp"
#include "surface/texture_sampling.hpp"
#include "texture/mip_chain.hpp"

namespace rastile {

using namespace detail;

namespace {

struct BuiltIn {
    std::string_view name;
    ShaderProgram (*make)();
};

constexpr std::array<BuiltIn, 7> built_ins{{{"pbr", pbr_shader},
                                            {"phong", phong_shader},
                                            {"unlit", unlit_shader},
                                            {"flat", flat_shader},
                                            {"normals", normals_shader},
                                            {"uv", uv_shader},
                                            {"wireframe", wireframe_shader}}};

Fragment fragment_at(const ShadingContext& context, const FragmentBatch& batch, int i) {
    const TextureCoordinates& uv = batch.uv;
    return {.position = context.view.eye + glm::dvec3(batch.position[i]),
            .normal = batch.normal[i],
            .view = batch.view[i],
            .uv = {uv.u[i], uv.v[i]},
            .uv_dx = {uv.du_dx[i], uv.dv_dx[i]},
            .uv_dy = {uv.du_dy[i], uv.dv_dy[i]},
            .color = batch.base_color[i],
            .light_direction = batch.light_direction[i],
            .light_color = batch.light_color[i],
            .occlusion = batch.occlusion[i],
            .pixel = batch.tile_origin + glm::ivec2(batch.pixel[i] % tile_size, batch.pixel[i] / tile_size),
            .material = batch.material->source,
            .filter = context.view.filter};
}

}  // namespace

glm::vec4 Fragment::sample(const Texture& texture, const glm::vec2& at) const {
    if (!texture) return glm::vec4(1);
    TextureCoordinates coordinates;
    coordinates.u[0] = at.x, coordinates.du_dx[0] = uv_dx.x, coordinates.du_dy[0] = uv_dy.x;
    coordinates.v[0] = at.y, coordinates.dv_dx[0] = uv_dx.y, coordinates.dv_dy[0] = uv_dy.y;
    TexelBatch texels;
    const TextureMap unmoved;
    const TextureLookup lookup{
        .texture = *texture.internals(), .placement = unmoved, .filter = filter, .uv = coordinates, .count = 1};
    // A user's shader cannot be run twice, so this waits for what is missing.
    for (MissingTextures missing;; missing.clear()) {
        sample_texture(Simd::scalar, lookup, texels, missing);
        if (missing.empty()) break;
        texture.internals()->load_all();
    }
    return texels.color(0);
}

Shader::Shader(const char* name) {
    const auto found = std::ranges::find(built_ins, std::string_view(name), &BuiltIn::name);
    if (found == built_ins.end()) fail("there is no shader named '{}'", name);
    program_ = std::make_shared<ShaderProgram>(found->make());
}

std::vector<std::string_view> Shader::names() {
    std::vector<std::string_view> names(built_ins.size());
    std::ranges::transform(built_ins, names.begin(), &BuiltIn::name);
    return names;
}

Shader Shader::with_vertex_hook(std::function<glm::vec3(const Vertex&)> hook) const {
    auto program = std::make_shared<ShaderProgram>(*program_);
    program->vertex_hook = std::move(hook);
    Shader hooked = *this;
    hooked.program_ = std::move(program);
    return hooked;
}

std::shared_ptr<const ShaderProgram> Shader::from_batch(BatchFunction function) {
    const auto shade = [function = std::move(function)](const ShadingContext& context, FragmentBatch& batch) {
        illuminate(
            context,
            context.lighting.lights.empty() ? PlacedLight{.direction = {0, 1, 0}} : context.lighting.lights.front(),
            batch);
        // `Fragment`s are large, so a few at a time keep the stack small and in the cache.
        constexpr int group = 64;
        static_assert(fragment_capacity % group == 0);
        std::array<Fragment, group> fragments;
        for (int first = 0; first < batch.count; first += group) {
            const int count = std::min(batch.count - first, group);
            for (int i = 0; i < count; ++i) fragments[i] = fragment_at(context, batch, first + i);
            std::array<glm::vec3, group> colors{};
            function(std::span(fragments).first(count), colors.data());
            Varying3& out = batch.color;
            for (int i = 0; i < group; ++i)
                out.x[first + i] = colors[i].x, out.y[first + i] = colors[i].y, out.z[first + i] = colors[i].z;
        }
    };
    const Needs needs{.position = true, .view = true, .normal = true, .uv = true, .base_color = true, .lighting = true};
    return std::make_shared<ShaderProgram>(ShaderProgram{needs, shade});
}

}  // namespace rastile
