// The lists and records of ray_stream.hpp, a vector at a time.
#if defined(RASTILE_STREAM_STEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef RASTILE_STREAM_STEPS_INL
#undef RASTILE_STREAM_STEPS_INL
#else
#define RASTILE_STREAM_STEPS_INL
#endif

#include "rays/intersection-inl.hpp"
#include "rays/ray_stream.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

using Course = RayStream::Course;

/// Appends to a list, which has its new count once this is gone.
class StepWriter {
public:
    HWY_INLINE StepWriter(RayStream::Steps& steps, std::size_t most) : steps_(steps), count_(steps.count) {
        steps.reserve(most);
        child_ = steps.child.data(), course_ = steps.course.data(), entry_ = steps.entry.data();
    }
    StepWriter(const StepWriter&) = delete;
    StepWriter& operator=(const StepWriter&) = delete;
    HWY_INLINE ~StepWriter() { steps_.count = count_; }

    /// The children and the courses are each an `Int`, or one number for all lanes.
    template <class Children, class Courses>
    HWY_INLINE void add(Mask chosen, Children children, Courses courses, Float entries) {
        const Packer packer(chosen);
        write(packer, children, child_ + count_);
        write(packer, courses, course_ + count_);
        packer.write(entries, entry_ + count_);
        count_ += packer.count;
    }

private:
    HWY_INLINE static void write(const Packer& packer, Int values, std::int32_t* to) { packer.write(values, to); }
    HWY_INLINE static void write(const Packer& /*packer*/, std::int32_t value, std::int32_t* to) {
        store(Int(value), to);
    }

    RayStream::Steps& steps_;
    std::size_t count_;
    std::int32_t *child_, *course_;
    float* entry_;
};

HWY_INLINE Mask lanes_before(std::size_t end, std::size_t first) {
    return lane_index() < static_cast<std::int32_t>(end - first);
}

struct CourseLanes {
    Float3 origin, direction, inverse;
    Float start, boldness;
    Int ray, tree;

    HWY_INLINE void store_to(Course* first) const {
        const auto to = consecutive(first);
        const auto with = [](const Float3& vector, Int last) HWY_ATTR {
            return Quad{as_bits(vector.x), as_bits(vector.y), as_bits(vector.z), last};
        };
        const auto side = [](Float along, int low) HWY_ATTR { return select(along < 0.0F, Int(low + 1), Int(low)); };
        store_quads(with(origin, as_bits(start)), to, 0);
        store_quads(with(direction, as_bits(boldness)), to, 4);
        store_quads(with(inverse, ray), to, 8);
        store_quads({side(inverse.x, 0), side(inverse.y, 2), side(inverse.z, 4), tree}, to, 12);
    }
};

/// Room for so many more, and a vector after them. Returns the place of the first.
HWY_INLINE std::size_t add_courses(Buffer<Course>& courses, std::size_t count) {
    const std::size_t first = courses.size();
    courses.resize(first + count + lanes);
    courses.resize(first + count);
    return first;
}

/// Whether rays pass outside sleeves. `row` gives one of `Sleeves::rows`, for one sleeve or for many.
template <class Row>
HWY_INLINE Mask misses_sleeve(const Float3& origin, const Float3& direction, const Row& row) {
    const auto vector = [&](int first) HWY_ATTR { return Float3(row(first), row(first + 1), row(first + 2)); };
    const Float3 across = cross(direction, vector(Sleeves::axis));
    const Float gap = dot(vector(Sleeves::point) - origin, across);
    return gap * gap > dot(across, across) * row(Sleeves::square_radius);
}

/// A leaf's triangles, from `first` on. Lanes past the last hold other numbers.
struct TriangleLanes {
    HWY_INLINE TriangleLanes(const LeafTriangles& leaf, int first) {
        const auto row = [&](int index) HWY_ATTR { return load(leaf.row(index) + first); };
        corner = {row(0), row(1), row(2)};
        edge1 = {row(3), row(4), row(5)};
        edge2 = {row(6), row(7), row(8)};
    }
    Float3 corner, edge1, edge2;
};

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
