#include "platform/child_process.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>
#include <vector>

#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "platform/file.hpp"

namespace rastile::platform {

ChildProcess::ChildProcess(Answer answer) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot start a worker");
    std::fflush(nullptr);
    [[maybe_unused]] const pid_t parent = getpid();
    process_ = fork();
    const int error = errno;
    socket_ = ends[process_ == 0 ? 1 : 0];
    close(ends[process_ == 0 ? 0 : 1]);
    if (process_ > 0) return;
    if (process_ < 0) {
        close(socket_);
        throw std::system_error(error, std::generic_category(), "cannot start a worker");
    }
#ifdef __linux__
    // A killed parent must not leave it writing files.
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() != parent) _exit(1);
#endif
    try {
        File channel;
        channel.duplicate(socket_);
        for (std::size_t length = 0; recv(socket_, &length, sizeof(length), MSG_WAITALL) == sizeof(length);) {
            std::string request(length, '\0');
            if (channel.read(request.data(), length) != 0 || length < request.size()) break;
            channel.write(answer(request) + '\n');
        }
    } catch (...) {
        _exit(1);  // it must never return into its parent's code
    }
    _exit(0);
}

void ChildProcess::ask(const std::string& request) const {
    const std::size_t length = request.size();
    const std::string message = std::string(reinterpret_cast<const char*>(&length), sizeof(length)) + request;
    for (std::string_view rest = message; !rest.empty();) {
        const ssize_t sent = send(socket_, rest.data(), rest.size(), MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) return;  // `receive` will find it dead
        rest.remove_prefix(std::max<ssize_t>(sent, 0));
    }
}

std::optional<std::string> ChildProcess::receive() const {
    std::string line;
    for (std::array<char, 4096> block{}; !line.ends_with('\n');) {
        const ssize_t got = recv(socket_, block.data(), block.size(), 0);
        if (got == 0 || (got < 0 && errno != EINTR)) return std::nullopt;
        line.append(block.data(), std::max<ssize_t>(got, 0));
    }
    line.pop_back();
    return line;
}

std::string ChildProcess::stop() {
    if (process_ < 0) return {};
    close(socket_);
    kill(process_, SIGKILL);
    int status = 0;
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) continue;
    process_ = -1;
    if (!WIFSIGNALED(status)) return "it stopped unexpectedly";
    return WTERMSIG(status) == SIGKILL ? "it was killed, perhaps for want of memory"
                                       : std::string("it crashed: ") + strsignal(WTERMSIG(status));
}

std::optional<std::size_t> ChildProcess::wait_for_any(std::span<const ChildProcess* const> children, double seconds) {
    std::vector<pollfd> waiting;
    for (const ChildProcess* child : children) waiting.push_back({child->socket_, POLLIN, 0});
    if (poll(waiting.data(), waiting.size(), static_cast<int>(std::clamp(seconds * 1000 + 1, 0.0, 1e6))) <= 0)
        return std::nullopt;
    return std::ranges::find_if(waiting, [](const pollfd& entry) { return entry.revents != 0; }) - waiting.begin();
}

}  // namespace rastile::platform
