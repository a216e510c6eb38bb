#pragma once

#include "shaders/gltf/sharp_lobes.hpp"
#include "surface/surface_point.hpp"
#include "transport/trace/path.hpp"

namespace rastile::detail {

/// One thread's means to follow rays through mirrors and glass. They go in waves: all are cast, their hits are shaded
/// in batches by the one material model, and its sharp lobes send the next. Nothing is left to chance: a ray splits
/// wherever light does, until it is too faint to matter.
class Tracer {
public:
    void start(std::size_t targets);
    /// Rays of one `kind` stay together, so that a vector of them runs alike.
    enum Kind { mirrored, passed, kind_count };
    void send(const Ray& ray, Path path, Kind kind);
    /// `direction` arrives at the surface, where `normal` faces it.
    void send_through(const ShadingContext& context, const LinearMaterial& material, const SurfacePoint& point,
                      const glm::vec3& normal, const glm::vec3& direction, Path path);
    /// Sends the rays of the batch's fragment `i`, which lies at `point` and is reached by `path`.
    void send_on(const ShadingContext& context, const FragmentBatch& batch, const SharpLobes& lobes, int i,
                 const SurfacePoint& point, const Path& path);
    /// For a point that the camera sees. It is shaded by `run`.
    void add_seen(const SurfacePoint& point, const Path& path);

    /// `sight` is that of what the rays meet.
    void run(const ShadingContext& context, Sight sight);
    Gathered gathered(std::size_t target) const { return sums_[target]; }

private:
    void cast(const ShadingContext& context);
    void pass_through(std::uint32_t ray, float share);
    void test_opacity(const ShadingContext& context);
    void shade(const ShadingContext& context, Sight sight);
    void send_mirrored(const SharpLobes::Mirror& lobe, int i, float curvature, const SurfacePoint& point, Path path);
    void escape(const Ray& ray, Path path);

    std::array<std::vector<Flight>, kind_count> waiting_;
    std::vector<Ray> rays_;
    std::vector<Path> paths_;  // by ray
    std::vector<RayHit> hits_;
    SightedPoints met_, maybe_met_;  // their tags are rays
    std::vector<Flight> escapes_;
    GatheredSums sums_;
    FragmentBatch batch_;
    SharpLobes lobes_;
};

}  // namespace rastile::detail
