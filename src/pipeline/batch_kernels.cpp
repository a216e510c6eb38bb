#include "pipeline/batch_kernels.hpp"

#include "mesh/clustered_mesh.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pipeline/batch_kernels.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void load_positions(std::span<const MeshVertex> vertices, VertexBatch& batch) {
    const int count = batch.count = static_cast<int>(vertices.size());
    for (int i = 0; i < count; i += lanes) {
        const Quad position = i + lanes <= count
                                  ? load_quads(consecutive(&vertices[i]))
                                  : load_quads(pointers_at(vertices.data(), min(lane_index() + i, count - 1)));
        store(as_float(position.a), &batch.x[i]);
        store(as_float(position.b), &batch.y[i]);
        store(as_float(position.c), &batch.z[i]);
    }
}

HWY_INLINE Float apply_row(const glm::mat4& matrix, int row, Float x, Float y, Float z) {
    return (x * matrix[0][row] + y * matrix[1][row]) + (z * matrix[2][row] + matrix[3][row]);
}

void transform_points(const glm::mat4& matrix, VertexBatch& batch) {
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float x = load(&batch.x[i]), y = load(&batch.y[i]), z = load(&batch.z[i]);
        store(apply_row(matrix, 0, x, y, z), &batch.x[i]);
        store(apply_row(matrix, 1, x, y, z), &batch.y[i]);
        store(apply_row(matrix, 2, x, y, z), &batch.z[i]);
        store(apply_row(matrix, 3, x, y, z), &batch.w[i]);
    }
}

void compute_outcodes(const glm::vec2& guard_band, VertexBatch& batch) {
    const Float band_x = guard_band.x, band_y = guard_band.y;
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float x = load(&batch.x[i]), y = load(&batch.y[i]), z = load(&batch.z[i]), w = load(&batch.w[i]);
        const Float limit_x = w * band_x, limit_y = w * band_y;
        const Int inside =
            zero_unless((z <= w) & (w > 0.0F), Int(1 << near_plane)) | zero_unless(z >= 0.0F, Int(1 << far_plane)) |
            zero_unless(x >= -limit_x, Int(1 << left_plane)) | zero_unless(x <= limit_x, Int(1 << right_plane)) |
            zero_unless(y >= -limit_y, Int(1 << bottom_plane)) | zero_unless(y <= limit_y, Int(1 << top_plane));
        const Mask finite = (abs(x) + abs(y)) + (abs(z) + abs(w)) <= std::numeric_limits<float>::max();
        store(Int((1 << clip_plane_count) - 1) - zero_unless(finite, inside), &batch.outcode[i]);
    }
}

void divide_by_w(VertexBatch& batch) {
    for (int i = 0, count = batch.count; i < count; i += lanes) {
        const Float w = load(&batch.w[i]);
        store(load(&batch.x[i]) / w, &batch.x[i]);
        store(load(&batch.y[i]) / w, &batch.y[i]);
        store(load(&batch.z[i]) / w, &batch.z[i]);
    }
}

HWY_INLINE Int snap(Float subpixels) {
    constexpr float limit = 1 << 29;  // beyond any guard band: it only keeps the conversion defined
    return truncate(floor(within(subpixels, -limit, limit) + 0.5F));
}

void snap_to_subpixels(const glm::vec2& scale, const glm::vec2& offset, const VertexBatch& ndc, ScreenBatch& screen) {
    const Float scale_x = scale.x, scale_y = scale.y, offset_x = offset.x, offset_y = offset.y;
    for (int i = 0, count = ndc.count; i < count; i += lanes) {
        store_quads({snap(load(&ndc.x[i]) * scale_x + offset_x), snap(load(&ndc.y[i]) * scale_y + offset_y),
                     as_bits(load(&ndc.z[i])), load(&ndc.outcode[i])},
                    consecutive(&screen[i]));
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void load_positions(Simd simd, std::span<const MeshVertex> vertices, VertexBatch& batch) {
    RASTILE_KERNEL(simd, load_positions)(vertices, batch);
}

void transform_points(Simd simd, const glm::mat4& matrix, VertexBatch& batch) {
    RASTILE_KERNEL(simd, transform_points)(matrix, batch);
}

void compute_outcodes(Simd simd, const glm::vec2& guard_band, VertexBatch& batch) {
    RASTILE_KERNEL(simd, compute_outcodes)(guard_band, batch);
}

void divide_by_w(Simd simd, VertexBatch& batch) { RASTILE_KERNEL(simd, divide_by_w)(batch); }

void snap_to_subpixels(Simd simd, const glm::vec2& scale, const glm::vec2& offset, const VertexBatch& ndc,
                       ScreenBatch& screen) {
    RASTILE_KERNEL(simd, snap_to_subpixels)(scale, offset, ndc, screen);
}

}  // namespace rastile::detail
#endif
