#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace rastile::detail {

namespace fs = std::filesystem;

/// Reads a regular file, or a pipe where that is allowed. Errors name the file.
class InputFile {
public:
    explicit InputFile(const fs::path& path, bool may_be_pipe = false);
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;
    ~InputFile();

    /// Appends up to `count` bytes, and returns false if there were none left.
    bool append_to(std::string& bytes, std::size_t count);
    /// Appends the rest. Throws if the result would be past the limit for files that are read whole.
    void append_rest_to(std::string& bytes);

private:
    fs::path path_;
    int descriptor_ = -1;
    std::size_t size_ = 0;
};

std::string read_file(const fs::path& path);

/// A file that is written under a temporary name. Unless it is committed, nothing changes.
class StagedFile {
public:
    /// "-" is standard output. That, a device or a pipe is written at once.
    StagedFile(const fs::path& path, std::string_view bytes);
    StagedFile(const StagedFile&) = delete;
    StagedFile& operator=(const StagedFile&) = delete;
    ~StagedFile();

    void commit();

private:
    fs::path path_, temporary_;
};

void write_file(const fs::path& path, std::string_view bytes);
void create_folder(const fs::path& path);
/// All but folders, at any depth, in order of their names. Links to folders are not followed.
std::vector<fs::path> files_below(const fs::path& folder);

/// Whether both name one file, or would once it exists.
bool is_same_file(const fs::path& a, const fs::path& b);
/// Whether `path` lies below `folder`, with symbolic links resolved in both.
bool is_inside(const fs::path& path, const fs::path& folder);

}  // namespace rastile::detail
