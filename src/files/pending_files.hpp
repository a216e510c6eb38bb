#pragma once

#include <optional>

#include "files/files.hpp"

namespace rastile::detail {

/// Files that are written together, once all of them are ready. Until then nothing changes, even after a kill.
class PendingFiles {
public:
    void add(const fs::path& path, std::string bytes);
    /// In the order in which they were added.
    void commit();

private:
    struct File {
        fs::path path;
        std::size_t size;
        std::optional<std::string> bytes;  ///< Unless they wait in the spool.
    };

    void open_spool(const fs::path& folder);

    std::vector<File> files_;
    std::size_t held_bytes_ = 0;
    // A file with no name, for what would take too much memory.
    std::optional<LogFile> spool_writer_;
    std::optional<InputFile> spool_reader_;
};

}  // namespace rastile::detail
