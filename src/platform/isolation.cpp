#include "platform/isolation.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <cerrno>
#include <csignal>
#include <system_error>

#include "platform/memory_file.hpp"

namespace rastile::platform {
namespace {

void cut_ties_with(pid_t parent) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent) _exit(1);
    // The program's handlers are not for this process.
    for (int number = 1; number < NSIG; ++number) {
        if (std::signal(number, SIG_DFL) == SIG_IGN) std::signal(number, SIG_IGN);
    }
    const rlimit no_dump{0, 0};
    setrlimit(RLIMIT_CORE, &no_dump);
    const int nowhere = open("/dev/null", O_WRONLY);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) nowhere < 0 ? close(stream) : dup2(nowhere, stream);
}

}  // namespace

std::string run_isolated(const std::function<void(std::FILE*)>& work) {
    const MemoryFile answer("");
    const pid_t parent = getpid(), child = fork();
    if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
    if (child == 0) {
        cut_ties_with(parent);
        // Nothing may unwind into the copy of the caller.
        [&]() noexcept { work(answer.stream()); }();
        _exit(std::fflush(answer.stream()));
    }
    while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
    }
    return answer.content();
}

}  // namespace rastile::platform
