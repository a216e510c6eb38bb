#pragma once

#include <cstdio>
#include <functional>
#include <string>

namespace rastile::platform {

/// Runs `work` in a copy of this process, and returns what it has written to its file by the time that it ends or
/// crashes. The copy prints nothing, has only the one thread, and ends on Ctrl-C or with its parent.
std::string run_isolated(const std::function<void(std::FILE*)>& work);

}  // namespace rastile::platform
