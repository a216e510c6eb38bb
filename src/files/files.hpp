#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "files/file_identity.hpp"
#include "platform/file.hpp"

namespace rastile::detail {

/// Reads a regular file or, where pipes are allowed, a pipe or "-" for standard input. Errors name the file.
class InputFile {
public:
    explicit InputFile(const fs::path& path, bool may_be_pipe = false);

    /// Returns how many bytes came: fewer than `count` only at the end.
    std::size_t read(char* to, std::size_t count);
    /// 0 for a pipe.
    std::uint64_t size() const { return file_.size(); }
    std::string name() const { return name_.string(); }

private:
    fs::path name_;
    platform::File file_;
};

/// Throws if it is past the limit for files that are read whole.
std::string read_file(const fs::path& path);

/// A file that is written aside. Unless it is committed, nothing changes. One that cannot be replaced, such as a
/// bind mount, is rewritten in place by the commit.
class StagedFile {
public:
    /// "-" is standard output. That, any other open descriptor, a device or a pipe is written at once.
    /// `bytes` must last until the commit.
    StagedFile(const fs::path& path, std::string_view bytes);

    void commit();

private:
    fs::path replaced_;
    std::string_view bytes_;
    platform::File file_;
    bool is_staged_ = false;
};

/// A file or stream that gets each write at once.
class LogFile {
public:
    /// Unless it `appends`, a file is emptied first.
    explicit LogFile(const fs::path& path, bool appends = false);

    void write(std::string_view bytes) const;

private:
    fs::path name_;
    platform::File file_;
};

/// Whether it is "-", another open descriptor, a device or a pipe.
bool is_stream(const fs::path& path);

void write_file(const fs::path& path, std::string_view bytes);
void create_folder(const fs::path& path);
/// Throws if no file could have this name, as when it is too long.
void check_name(const fs::path& path);

}  // namespace rastile::detail
