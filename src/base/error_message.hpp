#pragma once

#include <new>
#include <stdexcept>

namespace rastile::detail {

/// A `length_error` is a size that the address space cannot hold.
inline bool is_out_of_memory(const std::exception& error) {
    return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
           dynamic_cast<const std::length_error*>(&error) != nullptr;
}

/// What to tell the user.
inline const char* message_of(const std::exception& error) {
    if (!is_out_of_memory(error)) return error.what();
    return sizeof(void*) > 4 ? "out of memory"
                             : "out of memory: WebAssembly has 4 GB, and 2 GB for one array; a native build has more";
}

}  // namespace rastile::detail
