#pragma once

#include "files/files.hpp"

namespace rastile::detail {

/// What lies below a folder, at any depth. A link to a folder is followed unless that folder is reached another way.
struct FolderTree {
    /// No link is followed out of `root`, if there is one.
    explicit FolderTree(const fs::path& folder, const fs::path& root = {});

    std::vector<fs::path> files;    ///< All but folders, in order of their names.
    std::vector<fs::path> closed;   ///< Folders that cannot be listed, or that lie outside the root.
    std::vector<fs::path> repeats;  ///< Links to a folder that is listed under another name, or that holds `folder`.
};

/// Throws, with the cause, if a folder cannot be listed.
void check_can_list(const fs::path& folder);
/// A tree's files. Throws if any of its folders cannot be listed.
std::vector<fs::path> files_below(const fs::path& folder);

}  // namespace rastile::detail
