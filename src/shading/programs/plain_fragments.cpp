// Turns a batch's arrays into a `Fragment` for each, four words at a time.
#include "shading/programs/plain_fragments.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading/programs/plain_fragments.cpp"
#include <hwy/foreach_target.h>

#include "simd/quads-inl.hpp"
#include "surface/view_rays-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

void transpose_fragments(FragmentInputs& inputs, int first, int count, Fragment* fragments) {
    static_assert(offsetof(Fragment, occlusion) == 24 * sizeof(float) &&
                  offsetof(Fragment, pixel) == 25 * sizeof(float));
    const FragmentInputs::LightArrays& light = inputs.light_at(0);
    const FragmentBatch& batch = inputs.with(0);
    const glm::dvec3 eye = inputs.context().view.eye;
    for (int i = first; i < first + count; i += lanes) {
        const auto in_world = [&](const Varying& from_eye, double origin) HWY_ATTR {
            std::array<float, lanes> values;
            for (int lane = 0; lane < lanes; ++lane) values[lane] = static_cast<float>(origin + from_eye[i + lane]);
            return load(values.data());
        };
        const auto records = consecutive(fragments + (i - first));
        const auto put = [&](int word, Float a, Float b, Float c, Float d) __attribute__((always_inline)) HWY_ATTR {
            store_quads({as_bits(a), as_bits(b), as_bits(c), as_bits(d)}, records, word);
        };
        const Float3 normal = load(batch.normal, i), view = load(batch.view, i), color = load(batch.base_color, i);
        const Float3 direction = load(light.direction, i), arriving = load(light.color, i);
        const Int pixel = load(batch.pixel + i);
        put(0, in_world(batch.position.x, eye.x), in_world(batch.position.y, eye.y), in_world(batch.position.z, eye.z),
            normal.x);
        put(4, normal.y, normal.z, view.x, view.y);
        put(8, view.z, load(batch.uv.u, i), load(batch.uv.v, i), load(batch.uv.du_dx, i));
        put(12, load(batch.uv.dv_dx, i), load(batch.uv.du_dy, i), load(batch.uv.dv_dy, i), color.x);
        put(16, color.y, color.z, direction.x, direction.y);
        put(20, direction.z, arriving.x, arriving.y, arriving.z);
        put(23, arriving.z, load(batch.occlusion, i), as_float(column_of(pixel) + batch.tile_origin.x),
            as_float(row_of(pixel) + batch.tile_origin.y));
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void fill_plain_fragments(FragmentInputs& inputs, int first, int count, Fragment* fragments) {
    RASTILE_KERNEL(inputs.context().view.simd, transpose_fragments)(inputs, first, count, fragments);
}

}  // namespace rastile::detail
#endif
