#include "surface/varyings.hpp"

#include "surface/vertex_function.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/varyings.cpp"
#include <hwy/foreach_target.h>

#include "surface/attributes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

/// Four numbers from each vertex's row, which `rows` already points into.
void interpolate_varyings(const SourceTriangles& sources, int count, const float* rows, Derivative derivative,
                          std::array<Varying, 4>& out) {
    const TextureCoordinates& at = sources.weights;
    const bool is_value = derivative == Derivative::none, is_across = derivative == Derivative::across;
    const Varying& second = is_value ? at.u : is_across ? at.du_dx : at.du_dy;
    const Varying& third = is_value ? at.v : is_across ? at.dv_dx : at.dv_dy;
    std::array<Attribute<Float>, 4> numbers{};
    Int fetched = -1;
    for (int i = 0; i < count; i += lanes) {
        if (const Int places = load(&sources.of_fragment[i]); !all(places == fetched)) {
            fetched = places;
            const Quad starts = load_quads(pointers_at(sources.triangles.data(), &sources.of_fragment[i]),
                                           offsetof(SourceTriangle, varyings) / 4);
            const Quad a = load_quads(pointers_at(rows, starts.a)), b = load_quads(pointers_at(rows, starts.b)),
                       c = load_quads(pointers_at(rows, starts.c));
            numbers[0].set(as_float(a.a), as_float(b.a), as_float(c.a));
            numbers[1].set(as_float(a.b), as_float(b.b), as_float(c.b));
            numbers[2].set(as_float(a.c), as_float(b.c), as_float(c.c));
            numbers[3].set(as_float(a.d), as_float(b.d), as_float(c.d));
        }
        const Weights weights{load(second, i), load(third, i)};
        HWY_UNROLL(4)
        for (std::size_t k = 0; k < 4; ++k)
            store(is_value ? numbers[k].at(weights) : numbers[k].change(weights), out[k], i);
    }
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

void VaryingInterpolator::forget_vertices() {
    if (!rows_.empty()) known_.fill({});
    rows_.clear();
}

void VaryingInterpolator::begin(const ViewContext& context, std::uint32_t instance,
                                const AdaptedVertexFunction& function, SourceTriangles& sources, int fragment_count) {
    constexpr std::size_t most_kept = 1 << 16, spare_quad = 4;
    if (rows_.size() > most_kept) forget_vertices();
    const VertexPlace place(context, instance);
    const std::size_t start = rows_.size(), width = function.varying_count;
    // It holds something from here on, so that `forget_vertices` acts even if the function throws.
    rows_.resize(start + spare_quad);
    waiting_.clear();
    for (SourceTriangle& triangle : sources.triangles) {
        for (int corner = 0; corner < 3; ++corner) {
            const auto number = static_cast<int>(corners::vertex(triangle.corners, corner));
            const MeshVertex* vertex = triangle.cluster->vertices + number;
            const std::size_t key = reinterpret_cast<std::uintptr_t>(vertex) / sizeof(MeshVertex) + instance * 1237UL;
            KnownVertex& known = known_[key % known_.size()];
            if (known.vertex != vertex || known.instance != instance) {
                known = {vertex, instance, static_cast<std::int32_t>(start + waiting_.size() * width)};
                waiting_.push_back(place.vertex(*triangle.cluster, number));
            }
            triangle.varyings[corner] = known.start;
        }
    }
    rows_.resize(start + waiting_.size() * width + spare_quad);
    std::fill(rows_.end() - spare_quad, rows_.end(), 0.0F);
    function.run(waiting_, &rows_[start]);

    simd_ = context.simd, sources_ = &sources, fragment_count_ = fragment_count;
    quad_count_ = (width + 3) / 4;
    quads_.resize(std::max(quads_.size(), 3 * quad_count_));
    has_quad_.assign(3 * quad_count_, 0);
}

const Varying& VaryingInterpolator::at(std::size_t place, Derivative derivative) {
    const std::size_t quad = static_cast<std::size_t>(derivative) * quad_count_ + place / 4;
    if (std::exchange(has_quad_[quad], 1) == 0) {
        RASTILE_KERNEL(simd_, interpolate_varyings)
        (*sources_, fragment_count_, &rows_[place / 4 * 4], derivative, quads_[quad]);
    }
    return quads_[quad][place % 4];
}

}  // namespace rastile::detail
#endif
