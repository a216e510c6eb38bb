#pragma once

#include <deque>

#include "files/files.hpp"
#include "files/zip.hpp"

namespace rastile::detail {

/// The files of a ZIP archive, as if it were a folder at `root`. An archive inside it can become a folder too.
class ArchiveTree {
public:
    struct File {
        fs::path path;  ///< Below the root.
        const ZipArchive* archive;
        ZipArchive::Listed listed;
    };

    ArchiveTree(std::string bytes, const std::string& name);

    /// Throws if the archives together are past the limit.
    void open_inner(const File& file);

    /// By its path from the root, in any letter case and code page. Null if there is none.
    const File* find(const fs::path& relative) const;
    /// The file with this base name that lies nearest to `folder`. A picture's extension may differ.
    const File* find_anywhere(const fs::path& base, const fs::path& folder) const;
    std::string read(const File& file) const;

    const fs::path root;
    std::deque<File> files;  ///< Without the litter that a Mac adds.

private:
    void add(std::string bytes, const fs::path& folder);

    std::deque<ZipArchive> archives_;
    std::uint64_t unpacked_bytes_ = 0;
    std::map<std::string, const File*> by_path_;
    std::multimap<std::string, const File*> by_base_;
};

}  // namespace rastile::detail
