#pragma once

#include "model/ply/ply_values.hpp"

namespace rastile::detail {

/// The vertices of a file of Gaussian splats: plain, or packed in chunks of 256 as SuperSplat writes them.
class PlySplats {
public:
    explicit PlySplats(const PlyElement& vertices);

    explicit operator bool() const { return packed_ || (position_ && harmonics_); }
    /// The chunks come before the vertices.
    void read_chunks(PlyFile& file, const PlyElement& element);

    struct Point {
        glm::dvec3 position;  ///< NaN for one that is too faint to draw.
        glm::vec3 color;
    };
    /// The point of the next record.
    Point next(const PlyFile& file, const PlyRecord& record);

private:
    struct Chunk {
        glm::dvec3 low, high, darkest, brightest;
    };

    PlyVector<3> position_, harmonics_;
    PlyVector<1> opacity_;
    PlyVector<2> packed_;
    std::vector<Chunk> chunks_;
    std::size_t count_ = 0;
};

}  // namespace rastile::detail
