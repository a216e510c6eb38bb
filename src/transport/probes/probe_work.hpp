#pragma once

#include "transport/probes/probe_field.hpp"
#include "transport/trace/tracer.hpp"

namespace rastile::detail {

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
    Buffer<Helper> helpers;
    std::vector<std::size_t> first_helper;  ///< By unlit probe.
    Gatherer gatherer;

    // For `measure_views`.
    SightedPoints points;
    FragmentBatch batch;
    Tracer tracer;
};

/// Adds what the camera sees at each probe to its entry in `readings`, which holds its light.
void measure_views(const ShadingContext& context, const SkyRays& sky, std::span<Probe* const> probes,
                   std::span<ProbeReading> readings, ProbeWork& work);

/// The part of that for a batch of them which needs no more rays: how much of the sky under the specular lobe is open.
void measure_lobes(Simd simd, const SkyRays& sky, const FragmentBatch& batch, std::span<ProbeReading* const> readings);

}  // namespace rastile::detail
