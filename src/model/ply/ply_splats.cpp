#include "model/ply/ply_splats.hpp"

#include "model/splats.hpp"

namespace rastile::detail {
namespace {

constexpr double faintest = 0.05, faintest_logit = -2.944;
constexpr std::size_t chunk_splats = 256;

/// A field of a packed word, from 0 to 1.
double field_of(double packed, int shift, int bits) {
    const std::uint32_t most = (1U << bits) - 1,
                        word = packed > 0 && packed < 0x1p32 ? static_cast<std::uint32_t>(packed) : 0;
    return static_cast<double>(word >> shift & most) / most;
}

}  // namespace

PlySplats::PlySplats(const PlyElement& vertices)
    : position_(vertices, {{{"x"}, {"y"}, {"z"}}}),
      harmonics_(vertices, {{{"f_dc_0"}, {"f_dc_1"}, {"f_dc_2"}}}),
      opacity_(vertices, {{{"opacity"}}}),
      packed_(vertices, {{{"packed_position"}, {"packed_color"}}}) {}

void PlySplats::read_chunks(PlyFile& file, const PlyElement& element) {
    const PlyVector<3> low(element, {{{"min_x"}, {"min_y"}, {"min_z"}}}),
        high(element, {{{"max_x"}, {"max_y"}, {"max_z"}}});
    const PlyVector<3> darkest(element, {{{"min_r"}, {"min_g"}, {"min_b"}}}),
        brightest(element, {{{"max_r"}, {"max_g"}, {"max_b"}}});
    PlyRecord record;
    for (std::size_t i = 0; i < element.count; ++i) {
        file.read(element, record);
        if (!low || !high) continue;
        chunks_.push_back({.low = low.of(record),
                           .high = high.of(record),
                           .darkest = darkest ? darkest.of(record) : glm::dvec3(0),
                           .brightest = brightest ? brightest.of(record) : glm::dvec3(1)});
    }
}

PlySplats::Point PlySplats::next(const PlyFile& file, const PlyRecord& record) {
    const glm::dvec3 nowhere(std::numeric_limits<double>::quiet_NaN());
    if (!packed_) {
        const bool is_faint = opacity_ && opacity_.of(record).x < faintest_logit;
        return {is_faint ? nowhere : position_.of(record), splat_color(harmonics_.of(record))};
    }
    if (count_ / chunk_splats >= chunks_.size()) file.fail("a compressed splat has no chunk that gives its range");
    const Chunk& chunk = chunks_[count_++ / chunk_splats];
    const double place = packed_.of(record).x, color = packed_.of(record).y;
    const glm::dvec3 position(field_of(place, 21, 11), field_of(place, 11, 10), field_of(place, 0, 11));
    const glm::dvec3 levels(field_of(color, 24, 8), field_of(color, 16, 8), field_of(color, 8, 8));
    return {field_of(color, 0, 8) < faintest ? nowhere : glm::mix(chunk.low, chunk.high, position),
            glm::clamp(glm::mix(chunk.darkest, chunk.brightest, levels), 0.0, 1.0)};
}

}  // namespace rastile::detail
