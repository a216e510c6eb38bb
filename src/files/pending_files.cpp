#include "files/pending_files.hpp"

#include <list>
#include <random>

#include "base/fail.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t most_held_bytes = 64 << 20;

}  // namespace

void PendingFiles::open_spool(const fs::path& folder) {
    const fs::path name = folder / fmt::format(".rastile-{}.tmp", std::random_device()());
    spool_writer_.emplace(name);
    spool_reader_.emplace(name);
    std::error_code ignored;
    fs::remove(name, ignored);
}

void PendingFiles::add(const fs::path& path, std::string bytes) {
    File& file = files_.emplace_back(File{path, bytes.size(), std::nullopt});
    if (files_.size() == 1 || held_bytes_ + bytes.size() <= most_held_bytes) {
        held_bytes_ += bytes.size();
        file.bytes = std::move(bytes);
        return;
    }
    if (!spool_writer_) open_spool(path.parent_path());
    spool_writer_->write(bytes);
}

void PendingFiles::commit() {
    // Whatever is likely to fail does so while files are staged. Each holds a descriptor until it is committed.
    constexpr std::size_t most_staged = 32;
    for (const File& file : files_) {
        if (std::error_code error; fs::is_directory(file.path, error))
            fail("{}: cannot write it: it is a folder", file.path.string());
    }
    for (auto next = files_.begin(); next != files_.end();) {
        std::list<std::string> contents;
        std::list<StagedFile> staged;
        for (std::size_t bytes = 0; next != files_.end() && staged.size() < most_staged && bytes < 4 * most_held_bytes;
             bytes += next++->size) {
            std::string& content = contents.emplace_back(std::move(next->bytes).value_or(""));
            if (content.size() < next->size) {
                content.resize(next->size);
                if (spool_reader_.value().read(content.data(), content.size()) < content.size())
                    fail("{}: cannot write it: its bytes were lost on the disk", next->path.string());
            }
            staged.emplace_back(next->path, content);
        }
        for (StagedFile& file : staged) file.commit();
    }
    files_.clear();
}

}  // namespace rastile::detail
