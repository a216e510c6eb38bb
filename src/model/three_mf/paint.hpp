// A slicer's brush cuts a triangle into smaller ones, and gives each a filament.
#pragma once

#include <array>
#include <glm/vec3.hpp>
#include <string_view>
#include <vector>

namespace rastile::detail::three_mf {

/// They spell filaments from 17 on in different ways.
enum class PaintDialect { bambu, prusa };

struct PaintedPiece {
    std::array<glm::vec3, 3> corners;  ///< As weights of the whole triangle's.
    std::size_t filament;              ///< From 1. 0 is unpainted.
};

/// From a triangle's `paint_color` or `mmu_segmentation`. A damaged one leaves the triangle whole and unpainted.
void read_paint(std::string_view paint, PaintDialect dialect, std::vector<PaintedPiece>& pieces);
/// Whether that would give several pieces.
bool cuts_triangle(std::string_view paint);

}  // namespace rastile::detail::three_mf
