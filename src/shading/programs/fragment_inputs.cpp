#include "shading/programs/fragment_inputs.hpp"

#include "base/fail.hpp"
#include "light/environment/environment_lighting.hpp"
#include "light/lamps.hpp"
#include "light/occlusion.hpp"
#include "surface/surface.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {
namespace {

void copy_input(const Input3& from, int count, Input3& to) {
    if (from.index_mask == Input3::same) return to.fill(from[0]);
    std::copy_n(from.values.x.begin(), padded_count(count), to.vary().x.begin());
    std::copy_n(from.values.y.begin(), padded_count(count), to.vary().y.begin());
    std::copy_n(from.values.z.begin(), padded_count(count), to.vary().z.begin());
}

/// Any will do where `direction` has none along the surface, as in a mesh with no UVs.
glm::vec3 unit_along_surface(const glm::vec3& direction, const glm::vec3& normal) {
    for (const glm::vec3& given : {direction, glm::vec3(1, 0, 0), glm::vec3(0, 1, 0)}) {
        const glm::vec3 along = given - normal * glm::dot(given, normal);
        const float squared_length = glm::dot(along, along);
        if (std::isnormal(squared_length) && squared_length > 1e-6F * glm::dot(given, given))
            return along / std::sqrt(squared_length);
    }
    return glm::vec3(0);
}

}  // namespace

bool FragmentInputs::begin(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
                           const FragmentList& fragments, unsigned reads, FragmentBatch& batch) {
    context_ = &context, program_ = &program, tile_ = &tile, fragments_ = &fragments, batch_ = &batch;
    has_sources_ = has_varyings_ = has_frame_ = false;
    foreseen.clear();
    has_light_.assign(context.lighting.lights.size() + 1, 0);
    known_ = reads | program.fragment->reads_so_far.load(std::memory_order_relaxed);
    evaluate();
    return tile.missing.empty();
}

void FragmentInputs::evaluate() {
    const auto has = [&](unsigned reads) { return (known_ & reads) != 0; };
    Needs needs = context_->lighting.added_to({.position = has(position),
                                               .view = has(view),
                                               .normal = has(normal | facing | tangents),
                                               .face_normal = has(face_normal),
                                               .uv = has(uv),
                                               .edge_distance = has(edges),
                                               .base_color = has(color),
                                               .material = has(material),
                                               .lighting = has(light)});
    needs.facing = has(facing), needs.tangents = has(tangents);
    evaluate_surface(context_->view, *tile_, *fragments_, needs, *batch_);
    if (has(light)) look_up_occlusion(*context_, *batch_);
}

void FragmentInputs::add(unsigned reads) {
    known_ |= reads;
    program_->fragment->reads_so_far.fetch_or(reads, std::memory_order_relaxed);
    // The shader is under way, and cannot wait for the tile to be drawn again.
    for (evaluate(); !tile_->missing.empty(); evaluate()) {
        for (const MipChain* texture : std::exchange(tile_->missing, {})) texture->load_wanted();
    }
}

const SourceTriangles& FragmentInputs::sources() {
    if (!std::exchange(has_sources_, true)) sources_.find(context_->view, *tile_, *fragments_);
    return sources_;
}

const std::array<Varying3, 2>& FragmentInputs::tangent_frame() {
    if (has_frame_) return frame_;
    const FragmentBatch& batch = with(tangents);
    for (int i = 0; i < count(); ++i) {
        const glm::vec3 up = batch.normal[i], along = unit_along_surface(batch.tangent[i], up),
                        across = glm::cross(up, along);
        frame_[0].set(i, along);
        frame_[1].set(i, glm::dot(across, batch.bitangent[i]) < 0 ? -across : across);
    }
    has_frame_ = true;
    return frame_;
}

const FragmentInputs::LightArrays& FragmentInputs::light_at(std::size_t index) {
    const std::span<const PlacedLight> lamps = context_->lighting.lights;
    const std::size_t place = std::min(index, lamps.size());
    if (has_light_[place] != 0) return *lights_[place];
    lights_.resize(std::max(lights_.size(), place + 1));
    if (!lights_[place]) lights_[place] = std::make_unique<LightArrays>();
    with(light);
    illuminate(*context_, place < lamps.size() ? lamps[place] : PlacedLight{.direction = {0, 1, 0}}, *batch_);
    copy_input(batch_->light_direction, count(), lights_[place]->direction);
    copy_input(batch_->light_color, count(), lights_[place]->color);
    has_light_[place] = 1;
    return *lights_[place];
}

const Varying& FragmentInputs::varying(std::size_t place, Derivative derivative) {
    if (place >= varying_count() || !program_->vertex)
        fail("a shader reads a varying that its vertex function does not return");
    if (!has_varyings_) {
        sources();
        varyings_.begin(context_->view, instance(), *program_->vertex, sources_, count());
        has_varyings_ = true;
    }
    return varyings_.at(place, derivative);
}

void FragmentInputs::look_up_environment(const Varying3& directions, const Varying& roughness, int count,
                                         Varying3& radiance) const {
    if (context_->lighting.environment != nullptr)
        return sample_reflections(*context_, directions, roughness, count, radiance);
    for (int i = 0; i < count; ++i) radiance.set(i, glm::vec3(0));
}

}  // namespace rastile::detail
