#pragma once

#include <map>
#include <set>

#include "files/files.hpp"
#include "model/assets/folder_listing.hpp"
#include "rastile/load.hpp"

namespace rastile::detail {

/// The files that an input refers to: on disk, within the asset root if there is one, or from the host's callback.
class Assets {
public:
    /// With no `reader`, files come from disk.
    Assets(const FileReader* reader, const fs::path& root);

    /// Finds a file by its name as written in a file in `folder`. Only regular files are found.
    std::optional<fs::path> find(const fs::path& folder, std::string_view written);
    /// The same, but goes on to guess: in any code page, letter case and Unicode form, and by its base name in the
    /// folders where textures are usually kept.
    std::optional<fs::path> search(const fs::path& folder, std::string_view written);
    /// Why it was not found, as words to follow its name. It does not tell whether a file outside the root exists.
    std::string_view explain_missing(const fs::path& folder, std::string_view written) const;

    /// These take what `find` or `search` gave.
    std::string read(const fs::path& path) const;
    /// The same for all names of one file.
    fs::path identity(const fs::path& path) const;

    bool is_on_disk() const { return reader_ == nullptr; }
    /// Narrows the root. One that was already set still holds.
    void confine(const fs::path& root);
    bool is_confined() const { return !roots_.empty(); }
    bool allows(const fs::path& path) const;
    /// Where a name in a file in `folder` points.
    fs::path place(const fs::path& folder, const fs::path& name) const;

    std::set<fs::path> found;
    /// If given, the files are copies below this folder, which absolute names take for the top of the tree.
    fs::path mirror;
    /// Where `search` looks last: the path of a file with this base name, or an empty one.
    std::function<fs::path(const fs::path&)> last_resort;

private:
    std::optional<fs::path> accept(const fs::path& path);
    std::optional<fs::path> in_any_case(fs::path folder, const fs::path& relative);

    /// Empty if the folder is outside the root.
    const FolderListing& listing(const fs::path& folder);
    std::optional<fs::path> in_usual_folders(const fs::path& folder, const fs::path& base, int depth);

    const FileReader* reader_;
    std::vector<fs::path> roots_;
    std::map<fs::path, std::optional<std::string>> from_reader_;
    std::map<fs::path, std::shared_ptr<const FolderListing>> listings_;
    bool takes_stale_listings_ = StaleListings::are_allowed();
};

}  // namespace rastile::detail
