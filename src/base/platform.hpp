// Every call to the operating system. A port needs another platform.cpp, and nothing else.
// Functions that return an `int` give 0, or the `errno` of their failure.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace rastile::platform {

// Memory.

inline constexpr std::size_t huge_page = std::size_t{2} << 20;

/// From the C heap. Null if there is no room.
void* allocate_aligned(std::size_t alignment, std::size_t bytes);
/// Asks for huge pages, or for small ones, before the memory is first written.
void advise_page_size(void* block, std::size_t bytes, bool huge);

// The process.

/// The cores that this process may keep busy under its container's quota, if it has one.
std::optional<int> cpu_quota(const std::filesystem::path& root = "/");
/// The cores that it may run on, within that quota.
int usable_cores();
/// How many forks lie between this process and the one that first asked.
unsigned fork_depth();
std::optional<std::string> environment_variable(const char* name);
/// Settings that suit a program of our own, and that a library must not make.
void tune_process();

// Text.

/// Whether `text` fits a shell's pattern, with *, ? and [].
bool matches_pattern(const std::string& pattern, const std::string& text);
/// UTF-8 from a code page such as "GBK". Nothing if the bytes are not valid in it, or the system lacks it.
std::optional<std::string> from_code_page(const char* code_page, std::string_view bytes);

// Files.

enum Stream { standard_input, standard_output, standard_error };
bool is_terminal(int descriptor);
/// The open descriptor that a name such as /dev/stdout stands for. Opening it again would lose its position.
std::optional<int> descriptor_named(const std::filesystem::path& path);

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

/// A forked copy of this process that answers requests, one at a time. Whatever befalls it, this process lives on.
class ChildProcess {
public:
    /// Only a process with a single thread may make one. The child calls `answer`, whose result must be one line.
    explicit ChildProcess(const std::function<std::string(std::size_t)>& answer);
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;
    ~ChildProcess() { stop(); }

    void ask(std::size_t request) const;
    /// Waits for the answer. Nothing if the child has died.
    std::optional<std::string> receive() const;
    /// Ends the child, and says how it ended.
    std::string stop();

    /// The place of a child that has answered or died, or nothing after `seconds`.
    static std::optional<std::size_t> wait_for_any(std::span<const ChildProcess* const> children, double seconds);

private:
    int process_ = -1, socket_ = -1;
};

}  // namespace rastile::platform
