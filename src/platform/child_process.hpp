// Work in another process.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

namespace rastile::platform {

/// A copy of this process that answers requests, one at a time. Whatever befalls it, this process lives on.
class ChildProcess {
public:
    /// It can rely on nothing but its request, and its result must be one line.
    using Answer = std::string (*)(const std::string& request);

    /// Only a process with a single thread may make one.
    explicit ChildProcess(Answer answer);
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;
    ~ChildProcess() { stop(); }

    void ask(const std::string& request) const;
    /// Waits for the answer. Nothing if the child has died.
    std::optional<std::string> receive() const;
    /// Ends the child, and says how it ended.
    std::string stop();

    /// The place of a child that has answered or died, or nothing after `seconds`.
    static std::optional<std::size_t> wait_for_any(std::span<const ChildProcess* const> children, double seconds);

private:
    int process_ = -1;
    [[maybe_unused]] int socket_ = -1;  // a JavaScript worker needs none
};

}  // namespace rastile::platform
