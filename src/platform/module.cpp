#include "platform/module.hpp"

#include <dlfcn.h>

namespace rastile::platform {

std::filesystem::path program_folder() {
    std::error_code unknown;
    return std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path();
}

const void* find_in_module(const std::filesystem::path& module, const std::string& symbol, std::string& problem) {
    void* handle = dlopen(module.c_str(), RTLD_LAZY | RTLD_LOCAL);
    const void* found = handle != nullptr ? dlsym(handle, symbol.c_str()) : nullptr;
    if (found == nullptr) problem = dlerror();
    return found;
}

}  // namespace rastile::platform
