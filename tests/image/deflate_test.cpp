#include "image/deflate.hpp"

#include <libdeflate.h>

#include "support.hpp"

namespace rastile::test {
namespace {

/// By libdeflate, which shares no code with the packer.
bool unpacks_to(const std::string& packed, const std::string& data) {
    const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> decompressor(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    std::string unpacked(data.size(), '?');
    return libdeflate_zlib_decompress(decompressor.get(), packed.data(), packed.size(), unpacked.data(),
                                      unpacked.size(), nullptr) == LIBDEFLATE_SUCCESS &&
           unpacked == data;
}

/// Zeros, noise and repeats, in runs of any length.
std::string patchwork(Random& random, std::size_t size) {
    std::string data;
    while (data.size() < size) {
        const int kind = random.below(4), length = 1 + random.below(random.below(2) == 0 ? 12 : 700);
        const std::size_t distance = 1 + random.below(random.below(2) == 0 ? 9 : 40'000);
        for (int i = 0; i < length; ++i) {
            const int noise = kind == 1 ? random.below(256) : std::countr_zero(1U + random.below(1 << 20));
            data += kind == 0                              ? '\0'
                    : kind == 3 && distance <= data.size() ? data[data.size() - distance]
                                                           : static_cast<char>(noise);
        }
    }
    return data.substr(0, size);
}

}  // namespace

TEST_CASE("whatever is deflated unpacks to the same bytes") {
    Random random(5);
    for (std::size_t size = 0; size < 600; ++size) {
        for (const std::string& data : {patchwork(random, size), std::string(size, '\0'), std::string(size, '\xFE')})
            REQUIRE(unpacks_to(detail::zlib_compress(data), data));
    }
    for (const std::size_t size : {127'999, 128'000, 128'001, 700'000}) {
        std::string noise(size, '\0');
        for (char& byte : noise) byte = static_cast<char>(random.below(256));
        for (const std::string& data : {patchwork(random, size), noise})
            CHECK(unpacks_to(detail::zlib_compress(data), data));
    }
}

TEST_CASE("zeros and repeating pixels come near deflate's limit of 258 bytes in two bits") {
    std::string pixels;
    for (int i = 0; i < 100'000; ++i) pixels += "\1\2\3";
    CHECK(detail::zlib_compress(std::string(300'000, '\0')).size() < 400);
    CHECK(detail::zlib_compress(pixels).size() < 400);
}

TEST_CASE("noise that repeats at an odd distance is packed as copies") {
    Random random(6);
    std::string data;
    for (int i = 0; i < 100'000; ++i) data += i < 20'001 ? static_cast<char>(random.below(256)) : data[i - 20'001];
    CHECK(detail::zlib_compress(data).size() < 24'000);
}

}  // namespace rastile::test
