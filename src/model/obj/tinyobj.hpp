// tinyobjloader, in doubles and under a name of our own, so that a host's copy cannot clash with it.
#pragma once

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

    /// Lines end in LF.
    void read_line(std::string& line) {
        const std::string_view rest(gptr(), egptr());
        line = rest.substr(0, rest.find('\n'));
        setg(eback(), gptr() + std::min(line.size() + 1, rest.size()), egptr());
    }
};

}  // namespace rastile::detail
