#pragma once

#include "pipeline/depth_step.hpp"
#include "rastile/renderer.hpp"
#include "surface/fragment_batch.hpp"
#include "surface/view_context.hpp"

namespace rastile::detail {

/// Where a frame's data goes, and how depths become distances.
struct DataTarget {
    /// `first_pixel` is where the rasterizer's pixel (0, 0) lies in the frame's images.
    DataTarget(Frame& images, const Pipeline& pipeline, const glm::ivec2& first_pixel);

    /// The first value of one row of `pixels`, or null if the image is not wanted.
    template <class T>
    T* row_of(DataImage<T>& image, const PixelRect& pixels, int row) const {
        const std::size_t x = corner.x + pixels.x, y = corner.y + pixels.y + row;
        return image.values.empty() ? nullptr : &image.values[(y * image.width + x) * image.channels];
    }

    Frame& frame;
    glm::ivec2 corner;
    bool is_parallel;
    /// A distance is `scale` / (depth + `offset`), or for a parallel lens, (1 − depth) × `scale` + `offset`.
    float scale, offset;
    DepthStep line_lift;
};

/// One thread's means to turn a tile of one sample a pixel into depth and IDs.
class DataWriter {
public:
    /// Writes every one of `pixels`. With no tile, they get the values for nothing. Normals and barycentrics are only
    /// cleared.
    void write(const ViewContext& context, const Tile* tile, const PixelRect& pixels, const DataTarget& target);

private:
    // For each of the tile's triangles, after one entry for `no_triangle`.
    Buffer<std::int32_t> triangle_ids_, object_ids_;
};

}  // namespace rastile::detail
