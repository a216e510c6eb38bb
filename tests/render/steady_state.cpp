// Checks that frames after the first allocate nothing. It counts by replacing the allocator, so it is a program of
// its own.
#include <atomic>
#include <cstdio>
#include <cstdlib>

#include "rastile/rastile.hpp"

namespace {
std::atomic<long> allocations = 0;
}

// glibc exports its allocator under these names too.
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* __libc_memalign(std::size_t alignment, std::size_t size);

extern "C" RASTILE_API void* malloc(std::size_t size) noexcept { return ++allocations, __libc_malloc(size); }

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's own names are reserved
extern "C" RASTILE_API int posix_memalign(void** block, std::size_t alignment, std::size_t size) noexcept {
    ++allocations;
    *block = __libc_memalign(alignment, size);
    return *block == nullptr ? ENOMEM : 0;
}

int main() {
    const rastile::Scene scene = rastile::load_scene(RASTILE_SOURCE_DIR "/assets/still-life.scene.json");
    const rastile::Camera camera = rastile::Camera::framing(scene);
    const rastile::RenderOptions options{
        .width = 320, .height = 240, .shadows = true, .ao = true, .ground = true, .depth = true};
    rastile::Renderer renderer({.threads = 1});
    rastile::Frame frame;
    const auto count_frame = [&] {
        allocations = 0;
        renderer.render(scene, camera, options, frame);
        return allocations.load();
    };
    const long first = count_frame(), second = count_frame();
    std::printf("allocations: %ld in the first frame, %ld in the second\n", first, second);
    return first > 0 && second == 0 ? 0 : 1;
}
