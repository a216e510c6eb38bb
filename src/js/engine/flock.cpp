// Emscripten's own does nothing.
#include <sys/file.h>

#include <cerrno>

extern "C" int host_flock(int descriptor, int operation);

int flock(int descriptor, int operation) {
    const int result = host_flock(descriptor, operation);
    if (result < 0) errno = -result;
    return result < 0 ? -1 : 0;
}
