#include "raster/sieve.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/sieve.cpp"
#include <hwy/foreach_target.h>

#include "simd/bytes-inl.hpp"
#include "simd/quads-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace rastile::detail::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

int sift_triangles(const Cluster& /*cluster*/, const Landing& /*landing*/, const PixelBox& /*box*/,
                   std::uint8_t* /*kept*/) {
    return -1;  // one lane holds no table
}

#else
namespace {

/// The lines through pixel centres cut the screen into cells. A vertex's cell is a byte, with four bits for each axis:
/// twice the number of lines before it, or an odd number if it is too close to one to tell.
class VertexCells {
public:
    /// Returns false if a vertex does not lie before the eye.
    HWY_INLINE bool find(const Cluster& cluster, const Landing& landing, const PixelBox& box) {
        const glm::mat4 matrix = landing.to_clip;
        const glm::vec2 scale = landing.scale, offset = landing.offset - glm::vec2(box.left, box.top);
        const MeshVertex* vertices = cluster.vertices;
        const int count = count_ = cluster.vertex_count;
        // In short passes, whose iterations the CPU can overlap.
        alignas(64) std::array<std::array<float, cluster_vertices>, 3> clip;
        for (int i = 0; i < count; i += lanes) {
            const Float3 position =
                as_vector(i + lanes <= count ? load_quads(consecutive(vertices + i))
                                             : load_quads(pointers_at(vertices, min(lane_index() + i, count - 1))));
            store(project_row(matrix, 0, position, 1.0F) * scale.x, &clip[0][i]);
            store(project_row(matrix, 1, position, 1.0F) * scale.y, &clip[1][i]);
            store(project_row(matrix, 3, position, 1.0F), &clip[2][i]);
        }
        const Float margin = landing.margin, width = static_cast<float>(box.width()),
                    height = static_cast<float>(box.height());
        const auto code = [&](Float pixels, Float last) HWY_ATTR {
            const Float place = within(pixels, 0.0F, last);
            return round_small(place - margin) + round_small(place + margin);
        };
        Mask is_before_eye = uniform_mask(true);
        const hn::Rebind<std::uint8_t, IntTag> narrow;
        for (int i = 0; i < count; i += lanes) {
            const Float w = load(&clip[2][i]), inverse = 1.0F / w;
            is_before_eye = is_before_eye & (w > 1e-30F);
            const Int cell = code(load(&clip[0][i]) * inverse + offset.x, width) |
                             shift_left<4>(code(load(&clip[1][i]) * inverse + offset.y, height));
            hn::StoreU(hn::U8FromU32(as_unsigned(cell)), narrow, &cells_[i]);
        }
        return all(is_before_eye);
    }

    /// Those of the vertices at the corners of as many triangles as a vector has bytes.
    HWY_INLINE std::array<Bytes, 3> look_up(const std::array<Bytes, 3>& vertices) const {
        const ByteTag tag;
        std::array<Bytes, 3> found{hn::Zero(tag), hn::Zero(tag), hn::Zero(tag)};
        for (int first = 0; first < count_; first += table_size) {
            const Bytes table = hn::LoadDup128(tag, &cells_[first]),
                        own = hn::Set(tag, static_cast<std::uint8_t>(first));
            HWY_UNROLL(3)
            for (std::size_t corner = 0; corner < 3; ++corner) {
                const Bytes place = hn::And(vertices[corner], hn::Set(tag, table_size - 1));
                found[corner] = hn::IfThenElse(hn::Eq(hn::Xor(vertices[corner], place), own),
                                               hn::TableLookupBytes(table, place), found[corner]);
            }
        }
        return found;
    }

private:
    static constexpr int table_size = 16;

    alignas(64) std::array<std::uint8_t, cluster_vertices> cells_;
    int count_ = 0;
};

/// Of four vectors of corner words: byte k of each lane is from the kth.
template <int Corner>
HWY_INLINE Bytes vertices_at(const std::array<Int, 4>& words) {
    const auto vertex = [&](int k)
                            HWY_ATTR { return shift_right<Corner * corners::bits>(words[k]) & corners::vertex_mask; };
    return hn::BitCast(
        ByteTag(), (vertex(0) | shift_left<8>(vertex(1)) | shift_left<16>(vertex(2)) | shift_left<24>(vertex(3))).raw);
}

}  // namespace

/// Returns how many it kept, or −1 if it cannot tell.
int sift_triangles(const Cluster& cluster, const Landing& landing, const PixelBox& box, std::uint8_t* kept) {
    VertexCells cells;
    if (!cells.find(cluster, landing, box)) return -1;
    const ByteTag tag;
    const int count = cluster.primitive_count;
    std::array<std::uint8_t, cluster_primitives / 8 + 8> passing{};
    for (int first = 0; first < count; first += 4 * lanes) {
        std::array<Int, 4> words;
        for (int k = 0; k < 4; ++k)
            words[k] =
                load(reinterpret_cast<const std::int32_t*>(cluster.corners) + std::min(first + k * lanes, count));
        const auto [a, b, c] = cells.look_up({vertices_at<0>(words), vertices_at<1>(words), vertices_at<2>(words)});
        // A triangle that covers a centre reaches both of the lines through it: its corners differ, or are odd.
        const Bytes reaches = hn::Or(hn::Or(hn::Xor(a, b), hn::Xor(a, c)), hn::And(a, hn::Set(tag, 0x11)));
        const Bytes both = hn::Min(hn::And(reaches, hn::Set(tag, 0x0F)), hn::And(reaches, hn::Set(tag, 0xF0)));
        hn::StoreMaskBits(tag, hn::Ne(both, hn::Zero(tag)), &passing[first / 8]);
    }
    int kept_count = 0;
    for (int first = 0; first < count; first += 64) {
        std::uint64_t rest = 0;
        for (std::memcpy(&rest, &passing[first / 8], sizeof(rest)); rest != 0; rest &= rest - 1) {
            // Undoes the order of `vertices_at`.
            const int bit = first + std::countr_zero(rest), byte = bit % (4 * lanes);
            const int triangle = bit - byte + byte % 4 * lanes + byte / 4;
            kept[kept_count] = static_cast<std::uint8_t>(triangle);
            kept_count += triangle < count ? 1 : 0;
        }
    }
    return kept_count;
}

#endif

}  // namespace rastile::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rastile::detail {

std::optional<std::span<const std::uint8_t>> TriangleSieve::sift(Simd simd, const Cluster& cluster,
                                                                 const Landing& landing, const PixelBox& box) {
    const int count = RASTILE_KERNEL(simd, sift_triangles)(cluster, landing, box, kept_.data());
    if (count < 0 || count > most_kept) return std::nullopt;
    return std::span(kept_).first(count);
}

}  // namespace rastile::detail
#endif
