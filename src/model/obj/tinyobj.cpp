// tinyobjloader's implementation. Most of its time goes into copying each line a character at a time, and into
// calling libc on words of a few characters. It is compiled here with quicker versions of those four functions.
#include "model/obj/tinyobj.hpp"

#include <cstdlib>
#include <cstring>

namespace {

template <std::size_t Size>
using Characters = const char (&)[Size];

template <std::size_t Size>
bool is_one_of(char c, Characters<Size> set) {
    bool found = false;
    for (std::size_t i = 0; i + 1 < Size; ++i) found |= c == set[i];
    return found;
}

template <std::size_t Size>
std::size_t span_of(const char* text, Characters<Size> set) {
    std::size_t length = 0;
    while (is_one_of(text[length], set)) ++length;
    return length;
}

/// Every separator that tinyobjloader looks for comes before '0'.
template <std::size_t Size>
std::size_t span_until(const char* text, Characters<Size> set) {
    std::size_t length = 0;
    while (text[length] >= '0' || (text[length] != '\0' && !is_one_of(text[length], set))) ++length;
    return length;
}

int to_integer(const char* text) {
    const bool is_negative = *text == '-';
    unsigned value = 0;
    for (text += is_negative || *text == '+' ? 1 : 0; *text >= '0' && *text <= '9'; ++text)
        value = value * 10 + (*text - '0');
    return static_cast<int>(is_negative ? 0 - value : value);
}

struct WholeLine {
    std::string& text;
};

/// Every stream that tinyobjloader gets is a `TextStream`.
void next_line(std::istream& stream, WholeLine line) {
    static_cast<rastile::detail::TextStream&>(stream).read_line(line.text);
}

namespace whole_std = std;

}  // namespace

#include <fstream>
#include <sstream>

// The definition, whose last argument is "std::string &t", is only renamed. Each call, whose last argument is
// "linebuf", becomes a call of the overload above.
#define safeGetline(stream, line) next_line(stream, whole_##line)
#define whole_linebuf \
    WholeLine { linebuf }

#define strspn span_of
#define strcspn span_until
#define atoi to_integer
#define TINYOBJLOADER_IMPLEMENTATION
#include <tiny_obj_loader.h>
#undef TINYOBJLOADER_IMPLEMENTATION
#undef safeGetline
#undef strspn
#undef strcspn
#undef atoi

// Refers to the original, which nothing calls now.
[[maybe_unused]] static constexpr auto* unused_line_reader = &tinyobj::next_line;
