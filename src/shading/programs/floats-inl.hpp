// The public `Floats`, a vector at a time.
#if defined(RASTILE_FLOATS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_FLOATS_INL
#undef RASTILE_FLOATS_INL
#else
#define RASTILE_FLOATS_INL
#endif

#include "rastile/shader/floats.hpp"
#include "surface/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

HWY_INLINE Float load(const Floats& from, std::size_t i) { return load(&from.values[i]); }
HWY_INLINE Float3 load(const Floats3& from, std::size_t i) {
    return {load(from.x, i), load(from.y, i), load(from.z, i)};
}
HWY_INLINE void store(Float value, Floats& to, std::size_t i) { store(value, &to.values[i]); }
HWY_INLINE void store(const Float3& value, Floats3& to, std::size_t i) {
    store(value.x, to.x, i), store(value.y, to.y, i), store(value.z, to.z, i);
}

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
