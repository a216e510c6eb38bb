#include "base/platform.hpp"

#include <fcntl.h>
#include <fnmatch.h>
#include <iconv.h>
#include <poll.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <system_error>
#include <utility>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __linux__
#include <sched.h>
#include <sys/prctl.h>
#endif

namespace rastile::platform {
namespace {

namespace fs = std::filesystem;

std::atomic<unsigned> forks_seen = 0;
std::atomic<bool> is_watching_forks = false;

/// The start of a file under /proc or /sys; empty if it cannot be read.
std::string read_setting(const fs::path& path) {
    File file;
    std::array<char, 4096> text{};
    std::size_t length = text.size();
    if (file.open_to_read(path, false) != 0 || file.read(text.data(), length) != 0) return {};
    return {text.data(), length};
}

/// The tightest quota of a control group and its parents, in version 1 or 2 of their layout.
std::optional<int> group_quota(const fs::path& mount, fs::path group, bool is_unified) {
    std::optional<int> least;
    for (;; group = group.parent_path()) {
        const fs::path folder = mount / group;
        const std::string text =
            is_unified ? read_setting(folder / "cpu.max")
                       : read_setting(folder / "cpu.cfs_quota_us") + read_setting(folder / "cpu.cfs_period_us");
        char* rest = nullptr;
        const long long quota = std::strtoll(text.c_str(), &rest, 10);
        const long long period = std::strtoll(rest, nullptr, 10);
        if (quota > 0 && period > 0) {
            const auto cores = static_cast<int>(std::min((quota - 1) / period + 1, 1LL << 20));
            least = std::min(least.value_or(cores), cores);
        }
        if (group.empty()) return least;
    }
}

/// After a failed read or write: whether to try again. It waits if the descriptor was not ready.
bool should_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    pollfd waiting{descriptor, event, 0};
    return poll(&waiting, 1, -1) >= 0 || errno == EINTR;
}

/// The same for every writer of `path`, so that none can pile up.
fs::path temporary_name(const fs::path& path) {
    const std::size_t hash = std::hash<std::string>()(path.filename().string());
    return path.parent_path() / (".rastile-" + std::to_string(hash) + ".tmp");
}

/// Opens a temporary name for this writer alone. A dead writer holds no lock.
int open_locked(const fs::path& name) {
    for (;;) {
        const int descriptor = open(name.c_str(), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (descriptor < 0) return descriptor;
        flock(descriptor, LOCK_EX);
        struct stat opened {};
        struct stat named {};
        const bool is_still_named =
            fstat(descriptor, &opened) == 0 && stat(name.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
        if (is_still_named && opened.st_size == 0) return descriptor;
        if (is_still_named && unlink(name.c_str()) != 0) {
            close(descriptor);
            return -1;
        }
        close(descriptor);
    }
}

}  // namespace

void* allocate_aligned(std::size_t alignment, std::size_t bytes) {
    void* block = nullptr;
    return posix_memalign(&block, alignment, bytes) == 0 ? block : nullptr;
}

void advise_page_size([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes, [[maybe_unused]] bool huge) {
#ifdef MADV_HUGEPAGE
    if (std::align(huge_page, huge_page, block, bytes) != nullptr)
        madvise(block, bytes / huge_page * huge_page, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
#endif
}

std::optional<int> cpu_quota(const fs::path& root) {
    // Each line is "number:controllers:/group". The unified hierarchy lists no controllers.
    const std::string groups = read_setting(root / "proc/self/cgroup");
    for (std::size_t begin = 0, end = 0; (end = groups.find('\n', begin)) != std::string::npos; begin = end + 1) {
        const std::size_t first = groups.find(':', begin), second = groups.find(':', first + 1);
        if (first >= end || second >= end) continue;
        const std::string controllers = groups.substr(first + 1, second - first - 1);
        if (!controllers.empty() && (',' + controllers + ',').find(",cpu,") == std::string::npos) continue;
        const fs::path group = fs::path(groups.substr(second + 1, end - second - 1)).relative_path();
        const fs::path mount = root / (controllers.empty() ? "sys/fs/cgroup" : "sys/fs/cgroup/cpu");
        if (const auto cores = group_quota(mount, group, controllers.empty())) return cores;
    }
    return std::nullopt;
}

int usable_cores() {
    auto cores = static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
#ifdef __linux__
    if (cpu_set_t allowed; sched_getaffinity(0, sizeof(allowed), &allowed) == 0) cores = CPU_COUNT(&allowed);
#endif
    return std::max(std::min(cores, cpu_quota().value_or(cores)), 1);
}

unsigned fork_depth() {
    if (!is_watching_forks) {
        pthread_atfork(nullptr, nullptr, [] { ++forks_seen; });
        is_watching_forks = true;
    }
    return forks_seen;
}

std::optional<std::string> environment_variable(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

void tune_process() {
    // A file that grows past its limit should be an error like any other, not a signal.
    std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
    // Keeps freed memory for the next chunk or model, instead of returning it and faulting it in again.
    mallopt(M_MMAP_THRESHOLD, 4 << 20);
    mallopt(M_TRIM_THRESHOLD, 32 << 20);

    // Faulting in small pages is a third of a short job, so the start of the heap gets huge ones. All threads must
    // then share that heap, which only a few can do without waiting for each other.
    constexpr int heap_bytes = 48 << 20, most_cores = 4;
    if (sysconf(_SC_NPROCESSORS_ONLN) > most_cores) return;
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_TRIM_THRESHOLD, 2 * heap_bytes);
    mallopt(M_TOP_PAD, heap_bytes);
    void* volatile block = std::malloc(1 << 20);
    if (block != nullptr) advise_page_size(block, heap_bytes, true);
    std::free(block);
    mallopt(M_TOP_PAD, 1 << 17);
#endif
}

bool matches_pattern(const std::string& pattern, const std::string& text) {
    return fnmatch(pattern.c_str(), text.c_str(), 0) == 0;
}

std::optional<std::string> from_code_page(const char* code_page, std::string_view bytes) {
    iconv_t converter = iconv_open("UTF-8", code_page);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
    std::string from(bytes), to(4 * bytes.size(), '\0');
    char *in = from.data(), *out = to.data();
    std::size_t in_left = from.size(), out_left = to.size();
    const bool converted = iconv(converter, &in, &in_left, &out, &out_left) == 0;
    iconv_close(converter);
    return converted ? std::optional(to.substr(0, to.size() - out_left)) : std::nullopt;
}

bool is_terminal(int descriptor) { return isatty(descriptor) != 0; }

std::optional<int> descriptor_named(const fs::path& path) {
    constexpr int most_links = 8;
    std::error_code error;
    fs::path name = path;
    for (int link = 0; link < most_links && !error; ++link) {
        const std::string last = name.filename().string();
        const bool is_number = !last.empty() && last.size() < 8 && last.find_first_not_of("0123456789") == last.npos;
        std::error_code ignored;
        if (is_number && fs::equivalent(name.parent_path(), "/dev/fd", ignored)) return std::stoi(last);
        name = name.parent_path() / fs::read_symlink(name, error);
    }
    return std::nullopt;
}

File::~File() {
    if (!temporary_.empty()) unlink(temporary_.c_str());
    if (descriptor_ >= 0) close(descriptor_);
}

int File::open_to_read(const fs::path& path, bool may_be_pipe) {
    // Checked before opening, which alone can block or act on a device, and again after, in case it was swapped.
    struct stat status {};
    const auto is_readable = [&] { return S_ISREG(status.st_mode) || (may_be_pipe && S_ISFIFO(status.st_mode)); };
    if (stat(path.c_str(), &status) != 0) return errno;
    if (!is_readable()) return S_ISDIR(status.st_mode) ? EISDIR : ENODEV;
    descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC | (S_ISFIFO(status.st_mode) ? 0 : O_NONBLOCK));
    if (descriptor_ < 0) return errno;
    if (fstat(descriptor_, &status) != 0 || !is_readable()) return ENODEV;
    size_ = status.st_size;
    return 0;
}

int File::open_to_write(const fs::path& path, bool appends) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CREAT | (appends ? O_APPEND : O_TRUNC) | O_CLOEXEC, 0666);
    return descriptor_ < 0 ? errno : 0;
}

int File::duplicate(int descriptor) {
    if (descriptor == standard_output) std::fflush(stdout);  // what was printed comes first
    descriptor_ = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    return descriptor_ < 0 ? errno : 0;
}

int File::open_to_replace(const fs::path& path) {
#ifdef O_TMPFILE
    if (access("/proc/self/fd", F_OK) == 0)
        descriptor_ = open((path.parent_path() / ".").c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
#endif
    if (descriptor_ < 0) {
        descriptor_ = open_locked(temporary_name(path));
        if (descriptor_ < 0) return errno;
        temporary_ = temporary_name(path);
    }
    struct stat old {};
    if (stat(path.c_str(), &old) == 0) fchmod(descriptor_, old.st_mode & 0777);
    return 0;
}

int File::publish(const fs::path& path) {
    // Some file systems report a failed write only when a descriptor is closed.
    if (const int copy = dup(descriptor_); copy >= 0 && close(copy) != 0) return errno;
    if (temporary_.empty()) {
        const std::string self = "/proc/self/fd/" + std::to_string(descriptor_);
        const auto link_as = [&](const fs::path& name) {
            return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
        };
        if (link_as(path)) return 0;
        // A link cannot replace a file, so it takes a name for a moment.
        const fs::path name = temporary_name(path);
        flock(descriptor_, LOCK_EX);
        while (!link_as(name)) {
            const int other = errno == EEXIST ? open_locked(name) : -1;
            if (other < 0) return errno;
            unlink(name.c_str());
            close(other);
        }
        temporary_ = name;
    }
    if (rename(temporary_.c_str(), path.c_str()) != 0) return errno;
    temporary_.clear();
    flock(descriptor_, LOCK_UN);
    return 0;
}

int File::read(char* to, std::size_t& count) const {
    const std::size_t wanted = count;
    for (count = 0; count < wanted;) {
        const ssize_t got = ::read(descriptor_, to + count, wanted - count);
        if (got == 0) break;
        if (got < 0 && !should_retry(descriptor_, POLLIN)) return errno;
        count += std::max<ssize_t>(got, 0);
    }
    return 0;
}

int File::write(std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
        if (written < 0 && !should_retry(descriptor_, POLLOUT)) return errno;
        bytes.remove_prefix(std::max<ssize_t>(written, 0));
    }
    return 0;
}

ChildProcess::ChildProcess(const std::function<std::string(std::size_t)>& answer) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot start a worker");
    std::fflush(nullptr);
    [[maybe_unused]] const pid_t parent = getpid();
    process_ = fork();
    const int error = errno;
    socket_ = ends[process_ == 0 ? 1 : 0];
    close(ends[process_ == 0 ? 0 : 1]);
    if (process_ > 0) return;
    if (process_ < 0) {
        close(socket_);
        throw std::system_error(error, std::generic_category(), "cannot start a worker");
    }
#ifdef __linux__
    // A killed parent must not leave it writing files.
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() != parent) _exit(1);
#endif
    try {
        File channel;
        channel.duplicate(socket_);
        for (std::size_t request = 0; recv(socket_, &request, sizeof(request), MSG_WAITALL) == sizeof(request);)
            channel.write(answer(request) + '\n');
    } catch (...) {
        _exit(1);  // it must never return into its parent's code
    }
    _exit(0);
}

void ChildProcess::ask(std::size_t request) const { send(socket_, &request, sizeof(request), MSG_NOSIGNAL); }

std::optional<std::string> ChildProcess::receive() const {
    std::string line;
    for (std::array<char, 4096> block{}; !line.ends_with('\n');) {
        const ssize_t got = recv(socket_, block.data(), block.size(), 0);
        if (got == 0 || (got < 0 && errno != EINTR)) return std::nullopt;
        line.append(block.data(), std::max<ssize_t>(got, 0));
    }
    line.pop_back();
    return line;
}

std::string ChildProcess::stop() {
    if (process_ < 0) return {};
    close(socket_);
    kill(process_, SIGKILL);
    int status = 0;
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) continue;
    process_ = -1;
    if (!WIFSIGNALED(status)) return "it stopped unexpectedly";
    return WTERMSIG(status) == SIGKILL ? "it was killed, perhaps for want of memory"
                                       : std::string("it crashed: ") + strsignal(WTERMSIG(status));
}

std::optional<std::size_t> ChildProcess::wait_for_any(std::span<const ChildProcess* const> children, double seconds) {
    std::vector<pollfd> waiting;
    for (const ChildProcess* child : children) waiting.push_back({child->socket_, POLLIN, 0});
    if (poll(waiting.data(), waiting.size(), static_cast<int>(std::clamp(seconds * 1000 + 1, 0.0, 1e6))) <= 0)
        return std::nullopt;
    return std::ranges::find_if(waiting, [](const pollfd& entry) { return entry.revents != 0; }) - waiting.begin();
}

}  // namespace rastile::platform
