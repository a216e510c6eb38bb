// What a shader in the plain form reads.
#include <cstring>

#include "base/fail.hpp"
#include "shading/programs/batch_sampling.hpp"
#include "shading/programs/fragment_inputs.hpp"
#include "surface/point_sampling.hpp"
#include "texture/mip_chain.hpp"

namespace rastile {

using namespace detail;

namespace {

/// Null for a fragment that a test has made, or that was kept from an earlier call.
FragmentInputs* live_inputs(const Fragment& fragment) {
    FragmentInputs* inputs = fragment.internals.inputs;
    const bool is_live =
        inputs != nullptr && inputs == FragmentInputs::running && fragment.internals.index < inputs->count();
    return is_live ? inputs : nullptr;
}

FragmentInputs& inputs_of(const Fragment& fragment) {
    FragmentInputs* inputs = live_inputs(fragment);
    if (inputs == nullptr) fail("this works only on the Fragment that a renderer is calling a shader with");
    return *inputs;
}

const FragmentBatch& batch_of(const Fragment& fragment, unsigned reads) { return inputs_of(fragment).with(reads); }

/// Sampling works on any `Fragment`.
glm::vec4 sample_for(const Fragment& fragment, const Texture& texture, const TextureMap& map,
                     const SamplePoint& point) {
    if (!texture) return glm::vec4(1);
    const FragmentInputs* inputs = live_inputs(fragment);
    if (inputs == nullptr) return sample_point(Simd::automatic, *texture.internals(), map, fragment.filter, point);
    const ViewContext& view = inputs->context().view;
    return sample_point(view.simd, texture.internals()->filtered_as(view.keeps_levels), map, fragment.filter, point);
}

}  // namespace

float Fragment::roughness() const { return batch_of(*this, FragmentInputs::material).roughness[internals.index]; }
float Fragment::metallic() const { return batch_of(*this, FragmentInputs::material).metallic[internals.index]; }
bool Fragment::is_front() const { return batch_of(*this, FragmentInputs::facing).facing[internals.index] > 0; }
glm::vec3 Fragment::face_normal() const {
    return batch_of(*this, FragmentInputs::face_normal).face_normal[internals.index];
}
glm::vec3 Fragment::tangent() const { return inputs_of(*this).tangent_frame()[0][internals.index]; }
glm::vec3 Fragment::bitangent() const { return inputs_of(*this).tangent_frame()[1][internals.index]; }
glm::vec3 Fragment::barycentrics() const { return inputs_of(*this).sources().barycentrics(internals.index); }
std::int32_t Fragment::object_id() const { return inputs_of(*this).object_id(internals.index); }
std::int32_t Fragment::triangle_id() const { return inputs_of(*this).triangle_id(internals.index); }
std::uint32_t Fragment::instance() const { return inputs_of(*this).instance(); }
std::size_t Fragment::light_count() const { return inputs_of(*this).context().lighting.lights.size(); }

IncomingLight Fragment::light(std::size_t index) const {
    const FragmentInputs::LightArrays& light = inputs_of(*this).light_at(index);
    return {light.direction[internals.index], light.color[internals.index]};
}

glm::vec3 Fragment::environment(const glm::vec3& direction, float roughness) const {
    Varying3 directions, radiance;
    Varying roughnesses;
    for (int i = 0; i < max_lanes; ++i) directions.set(i, direction), roughnesses[i] = within(roughness, 0, 1);
    inputs_of(*this).look_up_environment(directions, roughnesses, 1, radiance);
    return radiance[0];
}

glm::vec4 Fragment::sample(const Texture& texture, const glm::vec2& at) const {
    FragmentInputs* inputs = live_inputs(*this);
    if (inputs != nullptr && texture && filter == inputs->context().view.filter) {
        // A copy of the fragment may have been given other changes.
        const FragmentBatch& batch = inputs->with(0);
        const int i = internals.index;
        const bool is_unchanged = uv_dx == glm::vec2(batch.uv.du_dx[i], batch.uv.dv_dx[i]) &&
                                  uv_dy == glm::vec2(batch.uv.du_dy[i], batch.uv.dv_dy[i]);
        if (const TexelBatch* texels =
                is_unchanged ? inputs->foreseen.find(inputs->context().view, batch, i, texture, at) : nullptr)
            return texels->color(i);
    }
    return sample_for(*this, texture, {}, {at, uv_dx, uv_dy});
}

glm::vec4 Fragment::sample(const TextureMap& map, const glm::vec2& at, const glm::vec2& dx, const glm::vec2& dy) const {
    return sample_for(*this, map.texture, map, {at, dx, dy});
}

glm::vec4 Fragment::sample(const TextureMap& map, const glm::vec2& at, float level) const {
    return sample_for(*this, map.texture, map, {.at = at, .level = level});
}

glm::vec4 Fragment::sample(const CubeMap& cube, const glm::vec3& direction, float level) const {
    const FragmentInputs* inputs = live_inputs(*this);
    return sample_cube(inputs != nullptr ? inputs->context().view : ViewContext(), cube, direction, level);
}

void Fragment::copy_varyings(Derivative derivative, void* target, std::size_t bytes) const {
    for (std::size_t place = 0; place < bytes / sizeof(float); ++place) {
        const float value = inputs_of(*this).varying(place, derivative)[internals.index];
        std::memcpy(static_cast<float*>(target) + place, &value, sizeof(value));
    }
}

}  // namespace rastile
