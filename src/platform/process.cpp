#include "platform/process.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdlib>

#ifdef __linux__
#include <sched.h>
#endif

#include "platform/file.hpp"
#include "platform/memory.hpp"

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

}  // namespace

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
    tune_heap();
}

}  // namespace rastile::platform
