#include "platform/module.hpp"

#include <dlfcn.h>

namespace rastile::platform {

std::filesystem::path program_folder() {
    std::error_code unknown;
    return std::filesystem::read_symlink("/proc/self/exe", unknown).parent_path();
}

std::filesystem::path own_folder() {
    Dl_info own{};
    // A program's name is only what it was called by.
    const bool is_library = dladdr(reinterpret_cast<const void*>(&own_folder), &own) != 0 && own.dli_fname != nullptr &&
                            std::filesystem::path(own.dli_fname).filename().string().find(".so") != std::string::npos;
    std::error_code unknown;
    return is_library ? std::filesystem::canonical(own.dli_fname, unknown).parent_path() : program_folder();
}

const void* find_in_module(const std::filesystem::path& module, const std::string& symbol, std::string& problem) {
    void* handle = dlopen(module.c_str(), RTLD_LAZY | RTLD_LOCAL);
    const void* found = handle != nullptr ? dlsym(handle, symbol.c_str()) : nullptr;
    if (found == nullptr) problem = dlerror();
    return found;
}

}  // namespace rastile::platform
