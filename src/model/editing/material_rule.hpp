#pragma once

#include "model/editing/edits.hpp"

namespace rastile::detail {

/// A value of `--material`: NAME:KEY=VALUE,...
struct MaterialRule {
    /// Throws if the text is unusable.
    explicit MaterialRule(std::string_view text);

    MaterialEdit edit;
    std::string texture;  ///< The file that `edit` still needs, if any.
};

}  // namespace rastile::detail
