#pragma once

#include <string>

#include "rastile/image.hpp"

namespace rastile::detail {

/// A picture that loops. Each frame is a whole still: libwebp's own animations keep pixels that have changed by little,
/// which leaves ghosts of soft shadows.
class WebpAnimation {
public:
    WebpAnimation(double frames_per_second, int quality);

    /// All frames have one size.
    void add(const Image& frame);
    std::string finish() const;

private:
    double frame_ms_;
    int quality_, count_ = 0;
    bool has_alpha_ = false;
    std::string size_, frames_, first_still_;
};

}  // namespace rastile::detail
