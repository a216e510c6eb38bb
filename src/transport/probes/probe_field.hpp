// Soft shadows and bounced light, with no noise.
//
// Soft light changes slowly across a surface. So rays measure it at sparse points, the probes, and each fragment blends
// those around it. That is irradiance caching [1], with one change: a cache depends on the order in which it was
// filled, while these probes lie on lattices that are fixed in the world, as in spatial hashing [2]. Each depends on
// nothing but its cell. So tiles, threads and crops cannot show, and a turntable keeps its probes.
//
//   probe_block.cpp   puts a probe on the surfaces in each cell.
//   gatherer.cpp      sends its rays, one to each bin of the sky.
//   bounce_light.cpp  solves a coarse set over the whole scene first, as in radiosity [3]. That tells a finer probe how
//                     bright the things are that its rays meet.
//   probe_field.cpp   measures a probe when it is first needed, and evens it out with its neighbours. They use other
//                     sets of rays, whose errors cancel, as in interleaved sampling [4].
//   probe_views.cpp   adds what depends on the camera, with lobes.cpp for the specular lobe.
//   blend.cpp         gives each fragment its mean.
//
// A probe holds only the ratio of shadowed to unshadowed light. The shader multiplies the prefiltered environment by
// it, so normal maps and highlights stay as sharp as they were [5].
//
// [1] Ward, Rubinstein and Clear 1988, "A ray tracing solution for diffuse interreflection"
// [2] Gautron 2020, "Real-time ray-traced ambient occlusion of complex scenes using spatial hashing"
// [3] Goral, Torrance, Greenberg and Battaile 1984, "Modeling the interaction of light between diffuse surfaces"
// [4] Keller and Heidrich 2001, "Interleaved sampling"
// [5] Heitz, Hill and McGuire 2018, "Combining analytic direct illumination and stochastic shadows"
#pragma once

#include <mutex>
#include <unordered_map>

#include "transport/probes/bounce_light.hpp"
#include "transport/probes/neighbours.hpp"

namespace rastile::detail {

/// A cell of one of the lattices, or a block of them.
struct LatticePlace {
    glm::ivec3 place{0};
    int size = 0;  ///< A cell's side is 2 to the power of a quarter of this.
    bool is_back = false;

    static constexpr int steps_per_doubling = 4;
    static float cell_size(int size);

    bool operator==(const LatticePlace&) const = default;
    struct Hash {
        std::size_t operator()(const LatticePlace& key) const {
            const glm::uvec3 bits(key.place);
            const std::uint32_t sum = bits.x * 0x8DA6B343U + bits.y * 0xD8163841U + bits.z * 0xCB1AB31FU +
                                      static_cast<std::uint32_t>(2 * key.size + (key.is_back ? 1 : 0)) * 0x165667B1U;
            return sum ^ sum >> 15;
        }
    };
};

struct ProbeWork;

/// All the probes of a scene, on lattices of many sizes, so that they lie about as close on the screen wherever they
/// are. Each is placed and measured when a fragment first needs it, by that fragment's thread.
class ProbeField : public LightProbes {
public:
    /// A fragment blends the probes within this many cells. It exceeds a cell's diagonal, so it reaches its own.
    static constexpr float reach = 1.75F;

    ProbeField();
    ~ProbeField() override;

    /// Drops all probes, and solves the bounced light anew. `lamps` are in the rays' space, and count only in a traced
    /// frame. `report` gets each step of the work, out of how many.
    void reset(const ShadingContext& context, std::vector<PlacedLight> lamps, const ProbeEffort& effort,
               FunctionRef<void(std::size_t)> report);
    /// `pixel_width` is that at the scene's centre.
    void begin_frame(const ShadingContext& context, float pixel_width, float pixels_apart);

    void look_up(const ShadingContext& context, const FragmentBatch& batch, const Varying& wanted, int value_count,
                 ProbedLight& light) const override;

    /// Whether no light from the sky or other surfaces comes there. Nothing, where no coarse probe can tell.
    std::optional<bool> is_dark_at(const SurfacePoint& point) const;

    /// The calling thread's.
    ProbeWork& work() const;
    /// The probes that a fragment in this cell could reach, in an order of their own. The next call may replace them.
    std::span<Probe* const> around(const ViewContext& view, const LatticePlace& cell, ProbeWork& work) const;

    // Of this frame. Its lattices have `usual_size`, and that size doubled or halved.
    std::uint32_t frame = Probe::lit;
    int usual_size = 0;
    float cells_per_width = 1;  ///< Times a pixel's width, it gives the wanted cell's side over the usual one's.
    int least_doublings = 0, most_doublings = 0;

private:
    const ProbeBlock& block_at(const ViewContext& view, const LatticePlace& key, ProbeWork& work) const;
    /// Calls `visit` with the parts of blocks that hold the cells within `distance` cells of `centre`, on `cell`'s
    /// lattice.
    void for_each_part(const ViewContext& view, const LatticePlace& cell, const glm::vec3& centre, float distance,
                       ProbeWork& work, FunctionRef<void(const BlockPart&)> visit) const;
    void gather(const ShadingContext& context, std::vector<Probe*>& probes, ProbeWork& work) const;
    void even_out(const ShadingContext& context, std::span<Probe* const> probes, ProbeWork& work) const;
    void add_views(const ShadingContext& context, std::span<Probe* const> probes, ProbeWork& work) const;
    void measure_wanted(const ShadingContext& context, bool needs_view, ProbeWork& work) const;
    void look_up_roughly(const ShadingContext& context, const FragmentBatch& batch, ProbedLight& light) const;

    std::optional<LightSources> sources_;
    BounceLight bounce_;
    mutable std::vector<std::unique_ptr<ProbeWork>> work_;  // by thread
    mutable std::mutex mutex_;                              // for the blocks, and for publishing a probe's reading
    mutable std::unordered_map<LatticePlace, ProbeBlock, LatticePlace::Hash> blocks_;
    mutable std::size_t probe_count_ = 0;
};

}  // namespace rastile::detail
