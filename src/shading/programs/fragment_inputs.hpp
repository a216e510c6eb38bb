#pragma once

#include "light/context.hpp"
#include "shading/programs/foreseen_samples.hpp"
#include "surface/varyings.hpp"

namespace rastile::detail {

/// All that a user's shader can read of one list of fragments. Each part is worked out for the whole list when the
/// shader first asks for it, so it pays only for what it reads, and declares nothing. The surface's members are cheaper
/// together than one by one, so each list starts with those that the shader has read before.
class FragmentInputs {
public:
    enum Read : unsigned {
        position = 1,
        view = 2,
        normal = 4,
        face_normal = 8,
        uv = 16,
        color = 32,
        material = 64,
        facing = 128,
        tangents = 256,
        light = 512,  ///< `occlusion`, and what `light_at` reads.
        edges = 1024
    };
    struct LightArrays {
        Input3 direction, color;
    };

    /// Refers to its arguments until the next call. Returns false if the tile lacks texels, and must be drawn again.
    bool begin(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
               const FragmentList& fragments, unsigned reads, FragmentBatch& batch);
    void forget_vertices() { varyings_.forget_vertices(); }

    const ShadingContext& context() const { return *context_; }
    int count() const { return fragments_->count; }
    std::uint32_t instance() const { return tile_->triangles[fragments_->id[0]].instance; }
    /// The batch, with at least these members.
    const FragmentBatch& with(unsigned reads) {
        if ((reads & ~known_) != 0) add(reads);
        return *batch_;
    }

    glm::ivec2 pixel(int i) const {
        const auto place = static_cast<unsigned>(fragments_->pixel[i]);
        return batch_->tile_origin + glm::ivec2(place % tile_size, place / tile_size);
    }
    std::int32_t object_id(int i) const { return drawn().object_id(primitive(i)); }
    std::int32_t triangle_id(int i) const {
        return drawn().triangle_id(drawn().part_of(fragments_->draw), primitive(i));
    }
    const SourceTriangles& sources();
    /// The tangent and the bitangent.
    const std::array<Varying3, 2>& tangent_frame();
    const LightArrays& light_at(std::size_t index);
    /// Throws if the vertex function returns fewer numbers.
    const Varying& varying(std::size_t place, Derivative derivative);
    std::size_t varying_count() const { return program_->vertex ? program_->vertex->varying_count : 0; }
    /// `directions` and `roughness` run to a whole vector.
    void look_up_environment(const Varying3& directions, const Varying& roughness, int count, Varying3& radiance) const;

    ForeseenSamples foreseen;
    /// The one whose plain function this thread is in, if any.
    static inline constinit thread_local const FragmentInputs* running = nullptr;

private:
    const DrawnInstance& drawn() const { return context_->view.draws->at(instance()); }
    std::uint32_t primitive(int i) const { return tile_->triangles[fragments_->id[i]].setup->primitive; }
    void evaluate();
    void add(unsigned reads);

    const ShadingContext* context_ = nullptr;
    const ShaderProgram* program_ = nullptr;
    const Tile* tile_ = nullptr;
    const FragmentList* fragments_ = nullptr;
    FragmentBatch* batch_ = nullptr;

    unsigned known_ = 0;
    bool has_sources_ = false, has_varyings_ = false, has_frame_ = false;
    std::vector<std::uint8_t> has_light_;
    SourceTriangles sources_;
    VaryingInterpolator varyings_;
    std::array<Varying3, 2> frame_;
    std::vector<std::unique_ptr<LightArrays>> lights_;
};

}  // namespace rastile::detail
