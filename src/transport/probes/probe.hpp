// A probe, and the blocks that hold them. probe_field.hpp explains the method.
#pragma once

#include <atomic>

#include "light/environment/sky_rays.hpp"
#include "light/light_probes.hpp"
#include "surface/surface_point.hpp"

namespace rastile::detail {

/// A bit for each of the sky's bins.
using SkyBins = std::array<std::uint32_t, SkyRays::bin_count / 32>;

struct ProbeReading {
    glm::vec3 color(int place) const { return {values[place], values[place + 1], values[place + 2]}; }
    void set_color(int place, const glm::vec3& value) { std::copy_n(&value.r, 3, &values[place]); }

    /// Under the open sky.
    std::array<float, probe_value::count> values{1, 1, 1, 0, 0, 0, 1, 1, 1};
    SkyBins blocked_bins{};
    bool is_buried = false;  ///< It lies inside something, so it tells nothing of what can be seen.
};

struct Probe {
    static constexpr std::uint32_t unmeasured = 0, gathered = 1, lit = 2;

    SurfacePoint point;
    glm::vec3 normal{0};
    float cell_size = 0;
    int size = 0;     ///< Of its lattice. See `LatticePlace`.
    int ray_set = 0;  ///< Neighbours take different ones, so their errors cancel when they are blended.
    /// One of the above, or the number of the frame whose view `reading` holds too.
    std::atomic<std::uint32_t> stage = unmeasured;
    /// What its own rays found. `reading` has the mean of this and its neighbours', as far as `evenness` allows.
    std::array<float, probe_value::light_count> own_light{};
    float evenness = 0;  ///< The distance over which the light around it hardly changes.
    ProbeReading reading;
};

/// The probes of a cube of cells, on the fronts or on the backs of triangles. A cell has one for each of the six
/// directions that its surfaces mostly face.
class ProbeBlock {
public:
    static constexpr int side = 8;

    /// `place` counts blocks from the origin of the rays' space.
    ProbeBlock(const ViewContext& view, float cell_size, const glm::ivec3& place, bool is_back);

    static glm::ivec3 holding(const glm::ivec3& cell) { return cell >> 3; }
    /// Where a cell's probes lie in `all`, which must not be empty. The cell counts from the origin.
    int start_of(const glm::ivec3& cell) const { return starts_[index_of(cell)]; }
    int end_of(const glm::ivec3& cell) const { return starts_[index_of(cell) + 1]; }
    std::span<Probe> all() const { return {probes_.get(), starts_.empty() ? 0 : std::size_t{starts_.back()}}; }

    /// The x, y and z of all positions and of all normals, for kernels. A whole vector follows the last.
    static constexpr int positions = 0, normals = 3;
    const float* row(int index) const { return &rows_[index * all().size()]; }

private:
    static int index_of(const glm::ivec3& cell) {
        return ((cell.z & (side - 1)) * side + (cell.y & (side - 1))) * side + (cell.x & (side - 1));
    }

    std::vector<std::uint16_t> starts_;  // by cell; empty if there is no probe
    std::unique_ptr<Probe[]> probes_;
    std::vector<float> rows_;
};

inline glm::ivec3 cell_holding(const glm::vec3& position, float cells_per_unit) {
    const auto along = [&](float coordinate) {
        constexpr float farthest = 1 << 22;
        const float place = within(coordinate * cells_per_unit, -farthest, farthest);
        const int whole = static_cast<int>(place);
        return place < static_cast<float>(whole) ? whole - 1 : whole;
    };
    return {along(position.x), along(position.y), along(position.z)};
}

}  // namespace rastile::detail
