// This process, and the machine that it runs on.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace rastile::platform {

/// Whether a thread is worth starting for one short task. In WebAssembly, each is a whole JavaScript worker.
#ifdef __EMSCRIPTEN__
inline constexpr bool has_cheap_threads = false;
#else
inline constexpr bool has_cheap_threads = true;
#endif

/// The cores that this process may keep busy under its container's quota, if it has one.
std::optional<int> cpu_quota(const std::filesystem::path& root = "/");
/// The cores that it may run on, within that quota.
int usable_cores();
/// How many forks lie between this process and the one that first asked.
unsigned fork_depth();
std::optional<std::string> environment_variable(const char* name);
/// Settings that suit a program of our own, and that a library must not make.
void tune_process();

}  // namespace rastile::platform
