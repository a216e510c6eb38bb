#pragma once

#include <map>
#include <memory>

#include "files/files.hpp"

namespace rastile::detail {

/// A folder's entries, for guessing which file a model means.
struct FolderListing {
    std::map<std::string, fs::path> by_folded_name;
    /// Those of them that are folders with a name such as "textures".
    std::map<std::string, fs::path> usual_folders;

    /// The listing of a large folder is kept until it changes, so that its models do not each list all the others.
    static std::shared_ptr<const FolderListing> of(const fs::path& folder, bool may_be_stale);
};

/// While one lasts, this thread's loads may use a listing that is a moment out of date. A batch that writes beside its
/// models changes their folder with every picture, and its next run sees whatever this one missed.
class StaleListings {
public:
    StaleListings();
    StaleListings(const StaleListings&) = delete;
    StaleListings& operator=(const StaleListings&) = delete;
    ~StaleListings();

    static bool are_allowed();
};

}  // namespace rastile::detail
