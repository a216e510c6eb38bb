// Whether two names are one file. Some disks ignore letter case, and on network drives a file's ID can be 0, or change.
#pragma once

#include <filesystem>
#include <map>
#include <optional>

namespace rastile::detail {

namespace fs = std::filesystem;

/// Whether both name one file, or would once it exists.
bool is_same_file(const fs::path& a, const fs::path& b);
/// Whether `path` lies below `folder`, with symbolic links resolved in both.
bool is_inside(const fs::path& path, const fs::path& folder);
/// Whether `path` is named as if it lay below `folder`, but a link takes it elsewhere.
bool leads_out_of(const fs::path& path, const fs::path& folder);
/// Absolute, with no "." or "..", and no slash at its end. Links stay.
fs::path normal_form(const fs::path& path);
/// Absolute, with links resolved as far as it exists. Empty if that fails.
fs::path resolved(const fs::path& path);
/// By their names alone, which are in normal form.
bool is_named_below(const fs::path& path, const fs::path& folder);
/// `place` as it is named below `folder`, if it lies there. Either may be named through a link.
std::optional<fs::path> named_below(const fs::path& place, const fs::path& folder);

/// Gives one key to all the spellings that a disk takes for one name. It asks each folder only once.
class NameKeys {
public:
    /// `place` is in normal form. Where the disk minds letter case, it is its own key.
    fs::path operator()(const fs::path& place);

private:
    struct Folder {
        fs::path key;
        bool ignores_case;
    };
    const Folder& folder(const fs::path& place);

    std::map<fs::path, Folder> folders_;
};

}  // namespace rastile::detail
