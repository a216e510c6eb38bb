#pragma once

#include "raster/bins.hpp"
#include "render/view.hpp"

namespace rastile::detail {

/// The part of the backdrop that a view's glass can show. It errs on the wide side.
struct GlassReach {
    /// The backdrop spans the view's whole viewport, and has `size` texels.
    void find(const DrawList& draws, const View& view, const glm::ivec2& size);
    /// For a tile of the window.
    bool includes(const PixelRect& tile) const;

    TileGrid grid;
    std::vector<bool> tiles;
    PixelRect window;  ///< Around those that are set.
    int coarsest_level = 0;
};

}  // namespace rastile::detail
