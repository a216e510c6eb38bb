#pragma once

#include "shading/probes/probe_field.hpp"
#include "shading/trace/tracer.hpp"

namespace rastile::detail {

/// What one thread needs to find and measure probes.
struct ProbeWork {
    /// The probes around cells that were met lately.
    struct Neighbourhood {
        LatticePlace cell;
        std::uint32_t frame = 0, first = 0, count = 0;
    };
    std::array<Neighbourhood, 2048> neighbourhoods{};
    std::vector<Probe*> neighbours;

    std::vector<Probe*> wanted, unlit, helpers, ungathered;
    std::vector<std::size_t> first_helper;  ///< By unlit probe.
    Gatherer gatherer;

    // For `measure_views`.
    std::vector<SightedPoint> points;
    FragmentBatch batch;
    Tracer tracer;
};

/// Adds what the camera sees at each probe to its entry in `readings`, which holds its light.
void measure_views(const ShadingContext& context, std::span<Probe* const> probes, std::span<ProbeReading> readings,
                   ProbeWork& work);

/// The part of that for a batch of them which needs no more rays: how much of the sky under the specular lobe is open.
void measure_lobes(const ShadingContext& context, const FragmentBatch& batch, std::span<ProbeReading* const> readings);

}  // namespace rastile::detail
