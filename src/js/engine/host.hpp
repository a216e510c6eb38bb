// The way to src/js/host/host.ts. A `val` belongs to the thread that made it.
#pragma once

#include <emscripten/val.h>

#include <span>
#include <string>
#include <string_view>

#include "base/fail.hpp"

namespace rastile::detail {

using emscripten::val;

/// JavaScript sees these very bytes, until the call returns.
inline val view_of(std::span<const char> bytes) {
    return val(emscripten::typed_memory_view(bytes.size(), reinterpret_cast<const unsigned char*>(bytes.data())));
}

inline void copy_from(const val& bytes, void* to) {
    view_of({static_cast<const char*>(to), bytes["length"].as<std::size_t>()}).call<void>("set", bytes);
}

/// Calls a service. If that throws, so does this.
template <class... Arguments>
val ask_host(const char* service, const Arguments&... arguments) {
    const val answer = val::module_property("ask")(val(service), arguments...);
    if (answer["isOutOfMemory"].isTrue()) throw std::bad_alloc();
    if (!answer["error"].isUndefined()) throw Error(answer["error"].as<std::string>());
    return answer["value"];
}

}  // namespace rastile::detail
