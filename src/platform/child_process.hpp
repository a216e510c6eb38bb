// Work in another process.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>

namespace rastile::platform {

/// A forked copy of this process that answers requests, one at a time. Whatever befalls it, this process lives on.
class ChildProcess {
public:
    /// Only a process with a single thread may make one. The child calls `answer`, whose result must be one line.
    explicit ChildProcess(const std::function<std::string(std::size_t)>& answer);
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;
    ~ChildProcess() { stop(); }

    void ask(std::size_t request) const;
    /// Waits for the answer. Nothing if the child has died.
    std::optional<std::string> receive() const;
    /// Ends the child, and says how it ended.
    std::string stop();

    /// The place of a child that has answered or died, or nothing after `seconds`.
    static std::optional<std::size_t> wait_for_any(std::span<const ChildProcess* const> children, double seconds);

private:
    int process_ = -1, socket_ = -1;
};

}  // namespace rastile::platform
