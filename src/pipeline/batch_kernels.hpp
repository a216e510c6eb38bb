// The vector loops behind the stage classes, in one file so that Highway is compiled once for them all.
#pragma once

#include <glm/mat4x4.hpp>
#include <span>

#include "rastile/pipeline/batch.hpp"
#include "rastile/simd.hpp"

namespace rastile::detail {

struct MeshVertex;

/// The bits of an outcode, in the order in which planes are clipped against.
enum ClipPlane { near_plane, far_plane, left_plane, right_plane, bottom_plane, top_plane, clip_plane_count };

void load_positions(Simd simd, std::span<const MeshVertex> vertices, VertexBatch& batch);
void transform_points(Simd simd, const glm::mat4& matrix, VertexBatch& batch);
void compute_outcodes(Simd simd, const glm::vec2& guard_band, VertexBatch& batch);
void divide_by_w(Simd simd, VertexBatch& batch);
void snap_to_subpixels(Simd simd, const glm::vec2& scale, const glm::vec2& offset, const VertexBatch& ndc,
                       ScreenBatch& screen);

}  // namespace rastile::detail
