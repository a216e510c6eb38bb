#pragma once

#include "transport/probes/probe_field.hpp"
#include "transport/trace/tracer.hpp"

namespace rastile::detail {

/// The probes that reach each vector of a batch's fragments.
struct Candidates {
    std::array<std::size_t, fragment_capacity + 1> starts{};  ///< By vector.
    Buffer<Probe*> probes;
    Buffer<float> weights;  ///< A vector for each of those.
    Varying total;          ///< Of each fragment's weights.
    Varying negligible;     ///< Those that are no greater can be left out.
};

/// What one thread needs to find and measure probes.
struct ProbeWork {
    /// The probes around cells that were met lately.
    struct Neighbourhood {
        LatticePlace cell;
        std::uint32_t frame = 0, first = 0, count = 0;
    };
    static constexpr std::size_t cells_remembered = 2048;
    std::array<Neighbourhood, cells_remembered> neighbourhoods{};
    std::vector<Probe*> neighbours;
    /// Likewise blocks, which spares the field's lock.
    struct KnownBlock {
        LatticePlace key;
        std::uint32_t frame = 0;
        const ProbeBlock* block = nullptr;
    };
    static constexpr std::size_t blocks_remembered = 256;
    std::array<KnownBlock, blocks_remembered> blocks{};

    void forget_wanted() {
        wanted.clear();
        lately_wanted.fill(nullptr);
    }
    void want(Probe* probe) { wanted.push_back(lately_wanted[slot_of(probe)] = probe); }
    /// It may forget, so `wanted` can hold a probe twice.
    bool was_wanted(const Probe* probe) const { return lately_wanted[slot_of(probe)] == probe; }
    static std::uint8_t slot_of(const Probe* probe) { return reinterpret_cast<std::uintptr_t>(probe) / sizeof(Probe); }

    std::array<Probe*, 256> lately_wanted{};  ///< By `slot_of`.
    std::vector<Probe*> wanted, unlit, ungathered;
    Candidates candidates;
    Buffer<Helper> helpers;
    std::vector<std::size_t> first_helper;  ///< By unlit probe.
    Gatherer gatherer;

    // For `measure_views`.
    SightedPoints points;
    FragmentBatch batch;
    Tracer tracer;
};

/// Fills in `work.candidates`, and lists in `work.wanted` those that matter and have not reached `stage`.
void weigh_probes(const ViewContext& view, const ProbeField& field, const FragmentBatch& batch, const Varying& wanted,
                  std::uint32_t stage, ProbeWork& work);
/// Takes the means, once those have reached it. If it wants yet others, it must be called again.
void blend_probes(Simd simd, int count, std::uint32_t stage, int value_count, ProbeWork& work, ProbedLight& light);

/// Adds what the camera sees at each probe to its entry in `readings`, which holds its light.
void measure_views(const ShadingContext& context, const LightSources& sources, std::span<Probe* const> probes,
                   std::span<ProbeReading> readings, ProbeWork& work);

/// The part of that for a batch of them which needs no more rays: how much of the sky under the specular lobe is open.
void measure_lobes(Simd simd, const SkyRays& sky, const FragmentBatch& batch, std::span<ProbeReading* const> readings);

}  // namespace rastile::detail
