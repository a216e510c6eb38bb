// The text is a tree, in hexadecimal digits that are read from its end. A digit's low two bits count the sides that
// are halved. Its high two bits then name the corner that the cut is described from, or else the filament.
#include "model/three_mf/paint.hpp"

#include <charconv>

namespace rastile::detail::three_mf {
namespace {

using PaintedCorners = std::array<glm::vec3, 3>;

class PaintReader {
public:
    PaintReader(std::string_view paint, PaintDialect dialect, std::vector<PaintedPiece>& pieces)
        : rest_(paint), dialect_(dialect), pieces_(pieces) {}

    void read(const PaintedCorners& corners, int depth) {
        constexpr int deepest = 20;
        const unsigned digit = next_digit(), sides = digit & 3, first = digit >> 2;
        is_damaged |= depth > deepest;
        if (is_damaged) return;
        if (sides == 0) return pieces_.push_back({corners, read_filament(first)});
        const glm::vec3 a = corners[first % 3], b = corners[(first + 1) % 3], c = corners[(first + 2) % 3];
        const glm::vec3 ab = (a + b) / 2.0F, bc = (b + c) / 2.0F, ca = (c + a) / 2.0F;
        using Children = std::array<PaintedCorners, 4>;
        const Children children = sides == 1   ? Children{{{bc, c, a}, {a, b, bc}}}
                                  : sides == 2 ? Children{{{b, c, ca}, {ab, b, ca}, {a, ab, ca}}}
                                               : Children{{{ab, bc, ca}, {bc, c, ca}, {ab, b, bc}, {a, ab, ca}}};
        for (unsigned child = 0; child <= sides; ++child) read(children[child], depth + 1);
    }

    bool is_damaged = false;

private:
    /// From 3 on, further digits add to it, for as long as they are 15. In Prusa's, 14 leads to a byte that does.
    std::size_t read_filament(std::size_t filament) {
        if (filament < 3) return filament;
        unsigned more = next_digit();
        if (more == 14 && dialect_ == PaintDialect::prusa) {
            const std::size_t low = next_digit(), high = next_digit();
            return filament + more + low + 16 * high;
        }
        for (filament += more; more == 15; filament += more) more = next_digit();
        return filament;
    }

    unsigned next_digit() {
        unsigned digit = 0;
        is_damaged |= rest_.empty() || std::from_chars(&rest_.back(), &rest_.back() + 1, digit, 16).ec != std::errc();
        if (!rest_.empty()) rest_.remove_suffix(1);
        return digit;
    }

    std::string_view rest_;
    PaintDialect dialect_;
    std::vector<PaintedPiece>& pieces_;
};

}  // namespace

void read_paint(std::string_view paint, PaintDialect dialect, std::vector<PaintedPiece>& pieces) {
    const PaintedCorners whole{glm::vec3(1, 0, 0), glm::vec3(0, 1, 0), glm::vec3(0, 0, 1)};
    pieces.clear();
    PaintReader reader(paint, dialect, pieces);
    reader.read(whole, 0);
    if (reader.is_damaged) pieces = {{whole, 0}};
}

bool cuts_triangle(std::string_view paint) {
    return paint.size() > 1 && std::string_view("048Cc").find(paint.back()) == std::string_view::npos;
}

}  // namespace rastile::detail::three_mf
