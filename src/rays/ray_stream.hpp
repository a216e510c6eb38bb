// Casts rays that scatter in all directions, as those of a probe do.
//
// Such rays cannot share a vector, since each soon goes its own way through the trees. So here a vector holds one ray
// and many boxes or triangles. Taking one ray at a time would then stall on every turn that the CPU fails to predict.
// Instead, the steps of hundreds of rays wait in lists, by kind, and each list is one loop with no branch in it
// (after Barringer and Akenine-Möller 2014).
//
// The lists have no order, but rays should not go on behind what stops them. So they advance together up to a horizon,
// and leave what lies beyond it for later. Then the caller judges all that they have crossed, in one batch, and the
// horizon moves out. A ray never starts again, however many holes and layers it passes.
//
// As with `RayScene::cast`, no ray's result depends on the rays of other fans, nor on the width of a vector.
#pragma once

#include "rays/ray_scene.hpp"

namespace rastile::detail {

/// Rays, in runs that each start at one point.
struct RayFans {
    struct Fan {
        glm::vec3 origin;
        glm::vec3 up;  ///< None of its rays points against this. It may be zero.
        int first, count;
    };

    void clear() { fans.clear(), count = 0; }
    /// Makes room for so many more, and for a whole vector after them.
    void reserve(int more);
    /// The next `added` rays, which have been written, make a fan.
    void add_fan(const glm::vec3& origin, const glm::vec3& up, int added) {
        fans.push_back({origin, up, std::exchange(count, count + added), added});
    }
    glm::vec3 direction(int ray) const { return {x[ray], y[ray], z[ray]}; }

    std::vector<Fan> fans;
    int count = 0;
    Buffer<float> x, y, z;   ///< Directions.
    Buffer<float> boldness;  ///< From 0 to 1. A ray need not be told of surfaces that are no denser than this.
    Buffer<float> end;       ///< Nor of any that are farther than this.
};

/// Where a ray meets a triangle.
struct Crossing {
    RayHit hit;
    std::int32_t ray;
    glm::vec3 normal;  ///< In the mesh's space, against the ray, and of any length.
    bool is_back;

    /// The order in which a ray meets them.
    bool is_before(const RayHit& other) const {
        return std::tie(hit.distance, hit.instance, hit.triangle) <
               std::tie(other.distance, other.instance, other.triangle);
    }
};

/// One thread's lists.
class RayStream {
public:
    /// `judge` gets the crossings, some at a time, and roughly from near to far. A sliver's may come more than once.
    /// Where one stops its ray, it should bring that ray's `end` up to it. The first horizon lies at `near`.
    void cast(Simd simd, const RayScene& scene, const RayFans& rays, float near,
              FunctionRef<void(std::span<const Crossing>)> judge);

    /// A ray in the space of one tree. The scene's own come first, in the order of their rays.
    struct alignas(cache_line) Course {
        glm::vec3 origin;
        float start;  ///< Where it enters that tree.
        glm::vec3 direction;
        float boldness;
        glm::vec3 inverse;
        std::int32_t ray;
        std::array<std::int32_t, 3> near_planes;  ///< For each axis, which of a node's `planes` it meets first.
        std::int32_t tree;                        ///< In `RayScene::wide_trees`.
    };
    /// Courses that have entered boxes.
    struct Steps {
        void reserve(std::size_t more) {
            if (count + more + WideTree::width > child.size()) grow(2 * (count + more) + WideTree::width);
        }
        void grow(std::size_t size) { child.resize(size), course.resize(size), entry.resize(size); }

        std::size_t count = 0;
        Buffer<std::int32_t> child, course;
        Buffer<float> entry;
    };
    /// The triangles of a leaf that a course passes through, as bits.
    struct Touch {
        std::int32_t course, leaf;
        float entry;
        std::uint32_t triangles;
    };
    struct Lists {
        Buffer<Course> courses;
        Steps unsorted, nodes, instances, leaves, later;
        Buffer<Touch> touches;
        Buffer<Crossing> crossings;
        std::array<Buffer<float>, 6> fan;  ///< One fan's directions and their inverses, in the space of one tree.
    };

private:
    Lists lists_;
};

}  // namespace rastile::detail
