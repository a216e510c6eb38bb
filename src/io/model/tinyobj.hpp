// tinyobjloader, in doubles and under a name of our own, so that a host's copy cannot clash with it.
#pragma once

// compiled_in_tinyobj.cpp holds the implementation.
#define tinyobj rastile_tinyobj
#define TINYOBJLOADER_USE_DOUBLE
#include <tiny_obj_loader.h>

#include <istream>
#include <streambuf>
#include <string>

namespace rastile::detail {

/// Lets tinyobjloader read a string without a copy.
class TextStream : private std::streambuf, public std::istream {
public:
    explicit TextStream(std::string& text) : std::istream(this) {
        setg(text.data(), text.data(), text.data() + text.size());
    }
};

}  // namespace rastile::detail
