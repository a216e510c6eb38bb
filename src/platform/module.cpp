#include "platform/module.hpp"

#include <dlfcn.h>

namespace rastile::platform {

const void* find_in_module(const std::string& module, const std::string& symbol, std::string& problem) {
    void* handle = dlopen((module + ".so").c_str(), RTLD_LAZY | RTLD_LOCAL);
    const void* found = handle != nullptr ? dlsym(handle, symbol.c_str()) : nullptr;
    if (found == nullptr) problem = dlerror();
    return found;
}

}  // namespace rastile::platform
