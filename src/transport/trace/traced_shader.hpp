#pragma once

#include "transport/trace/tracer.hpp"

namespace rastile::detail {

/// `pbr` in a traced frame: rays go on from the fragments that the rasterizer has found.
class TracedShader {
public:
    /// The batch holds the fragments' surface, and gets their colour and alpha.
    void shade(const ShadingContext& context, const Tile& tile, const FragmentList& fragments, FragmentBatch& batch);

private:
    void send_from_centre(const ShadingContext& context, const FragmentBatch& batch, int i);
    void send_from_samples(const ShadingContext& context, const Tile& tile, const FragmentList& fragments,
                           FragmentBatch& batch, int i);

    Tracer tracer_;
    SharpLobes lobes_;
    std::uint32_t instance_ = 0;  // of the batch
};

}  // namespace rastile::detail
