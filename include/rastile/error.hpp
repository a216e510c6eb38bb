#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

#include "rastile/api.hpp"

namespace rastile {

/// Thrown for a wrong call or unusable input. `what()` names the cause, and the file and line if there is one.
/// Running out of memory throws `std::bad_alloc`.
class RASTILE_API Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Thrown when a progress callback asks to stop.
class RASTILE_API Cancelled : public Error {
public:
    Cancelled() : Error("cancelled") {}
};

/// One kind of fault that was worked around, described by its first occurrence.
struct RASTILE_API Warning {
    std::string kind;  ///< A stable name, such as "missing-texture".
    std::string message;
    std::string file;
    std::size_t line = 0;  ///< From 1; 0 if the fault has no line.
    std::size_t count = 1;

    /// "file:line: message (N times)".
    std::string text() const;
};

}  // namespace rastile
