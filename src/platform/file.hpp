// The operating system's files. Functions that return an `int` give 0, or the `errno` of their failure.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

namespace rastile::platform {

enum Stream { standard_input, standard_output, standard_error };
bool is_terminal(int descriptor);
/// The open descriptor that a name such as /dev/stdout stands for. Opening it again would lose its position.
std::optional<int> descriptor_named(const std::filesystem::path& path);

/// Whether both exist, and their IDs show them to be one file. It is false where IDs tell nothing.
bool have_one_id(const std::filesystem::path& a, const std::filesystem::path& b);

/// An open file, closed with its owner.
class File {
public:
    File() = default;
    File(const File&) = delete;
    File& operator=(const File&) = delete;
    ~File();

    /// Gives ENODEV unless it is a regular file, or a pipe where that is allowed.
    int open_to_read(const std::filesystem::path& path, bool may_be_pipe);
    /// Creates the file if need be. Unless it `appends`, it empties it.
    int open_to_write(const std::filesystem::path& path, bool appends);
    /// Shares a descriptor that is already open.
    int duplicate(int descriptor);
    /// Makes a file that `publish` will put in the place of `path`. Where the system allows it, it has no name until
    /// then, so that a kill leaves nothing behind. Elsewhere, the next file for that path reclaims what one left.
    int open_to_replace(const std::filesystem::path& path);
    int publish(const std::filesystem::path& path);
    /// Rewrites a file that cannot be replaced. It claims the room first, so a full disk leaves the old bytes whole.
    int overwrite(const std::filesystem::path& path, std::string_view bytes);
    /// Removes what a writer of `path` left under another name when it was killed.
    static void reclaim(const std::filesystem::path& path);

    /// Reads until `count` bytes have come or the file ends, and sets `count` to what came.
    int read(char* to, std::size_t& count) const;
    /// Waits for a full pipe, even one that is set not to block.
    int write(std::string_view bytes) const;
    /// 0 for a pipe.
    std::uint64_t size() const { return size_; }
    bool is_terminal() const { return platform::is_terminal(descriptor_); }

private:
    int descriptor_ = -1;
    std::uint64_t size_ = 0;
    std::filesystem::path temporary_;  // its name until it is published, if it needs one
};

/// Keeps others who ask for the same folder waiting. It leaves no file, and ends with its process. Where the file
/// system has no locks, it does nothing.
class FolderLock {
public:
    explicit FolderLock(const std::filesystem::path& folder);
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;
    ~FolderLock();

    /// Whether a new lock would have to wait.
    static bool is_held(const std::filesystem::path& folder);

private:
    int descriptor_;
};

}  // namespace rastile::platform
