#include "shading/data_writer.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/data_writer.cpp"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {
namespace {

/// Stores the first `count` lanes.
template <class Vector, class T>
HWY_INLINE void store_some(Vector value, int count, T* to) {
    // Rows this short defeat the CPU's own prefetching, and this thread is likely to draw the next tile too.
    __builtin_prefetch(to + tile_size, 1, 2);
    if (HWY_LIKELY(count >= lanes)) return store(value, to);
    std::array<T, lanes> values;
    store(value, values.data());
    std::copy_n(values.begin(), count, to);
}

}  // namespace

void write_data_rows(const Tile* tile, const PixelRect& pixels, const DataTarget& target,
                     const std::int32_t* triangle_ids, const std::int32_t* object_ids, bool has_lines) {
    const Float scale = target.scale, offset = target.offset;
    const bool is_parallel = target.is_parallel;
    for (int row = 0; row < pixels.height; ++row) {
        float* const distances = target.row_of(target.frame.depth, pixels, row);
        std::int32_t* const triangles = target.row_of(target.frame.triangle_ids, pixels, row);
        std::int32_t* const objects = target.row_of(target.frame.object_ids, pixels, row);
        for (int x = 0, width = pixels.width; x < width; x += lanes) {
            const int at = sample_offset(x, row, 0);
            const Int id =
                tile != nullptr ? select(lane_index() < width - x, load(&tile->id[at]), no_triangle) : no_triangle;
            const bool is_uniform = all(id == first_lane(id));
            const auto look_up = [&](const std::int32_t* table)
                                     HWY_ATTR { return is_uniform ? Int(table[first_lane(id)]) : gather(table, id); };
            if (triangles != nullptr) store_some(look_up(triangle_ids), width - x, triangles + x);
            if (objects != nullptr) store_some(look_up(object_ids), width - x, objects + x);
            if (distances == nullptr) continue;
            Float distance = 0.0F;
            if (tile != nullptr && any(id > no_triangle)) {
                Float depth = load(&tile->depth[at]);
                if (has_lines) {
                    const Float unlifted = (depth - target.line_lift.base) / (1 + target.line_lift.per_depth);
                    depth = select(look_up(triangle_ids) < 0, unlifted, depth);
                }
                distance = zero_unless(id > no_triangle,
                                       is_parallel ? (1.0F - depth) * scale + offset : scale / (depth + offset));
            }
            store_some(distance, width - x, distances + x);
        }
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

DataTarget::DataTarget(Frame& images, const Pipeline& pipeline, const glm::ivec2& first_pixel)
    : frame(images),
      corner(first_pixel),
      is_parallel(pipeline.projection.is_parallel()),
      line_lift(detail::line_lift(pipeline)) {
    const double units = pipeline.camera.unit_length();
    const double near_plane = pipeline.projection.distance(1), far_plane = pipeline.projection.distance(0);
    const double range = far_plane - near_plane;
    scale = static_cast<float>(units * (is_parallel ? range : far_plane * near_plane / range));
    offset = static_cast<float>(is_parallel ? units * near_plane : near_plane / range);
}

void DataWriter::write(const ViewContext& context, const Tile* tile, const PixelRect& pixels,
                       const DataTarget& target) {
    const std::span<const TileTriangle> triangles = tile != nullptr ? tile->triangles : std::span<const TileTriangle>();
    triangle_ids_.resize(triangles.size() + 1);
    object_ids_.resize(triangles.size() + 1);
    triangle_ids_[0] = object_ids_[0] = -1;
    bool has_lines = false;
    const bool wants_objects = !target.frame.object_ids.values.empty();
    for (std::size_t i = 0; i < triangles.size();) {
        const std::int32_t draw = triangles[i].draw;
        const DrawnInstance& instance = context.draws->at(triangles[i].instance);
        const std::uint32_t part = instance.part_of(draw);
        has_lines |= primitive_of(part) != Primitive::triangle;
        for (; i < triangles.size() && triangles[i].draw == draw; ++i) {
            const std::uint32_t primitive = triangles[i].setup->primitive;
            triangle_ids_[i + 1] = instance.triangle_id(part, primitive);
            if (wants_objects) object_ids_[i + 1] = instance.object_id(primitive);
        }
    }
    RASTILE_KERNEL(context.simd, write_data_rows)
    (tile, pixels, target, triangle_ids_.data() + 1, object_ids_.data() + 1, has_lines);
    for (DataImage<float>* vectors : {&target.frame.normals, &target.frame.barycentrics}) {
        for (int row = 0; row < pixels.height && !vectors->values.empty(); ++row)
            std::fill_n(target.row_of(*vectors, pixels, row), 3 * pixels.width, 0.0F);
    }
}

}  // namespace rastile::detail
#endif
