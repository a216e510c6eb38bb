#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>
#include <tbb/global_control.h>

int main(int argc, char** argv) {
    // Lets the tests ask for more threads than this machine has cores.
    const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 8);
    return doctest::Context(argc, argv).run();
}
