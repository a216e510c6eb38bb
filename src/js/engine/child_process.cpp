// A child is a worker with an engine of its own, in which a function has the same address as here.
#include "platform/child_process.hpp"

#include <emscripten/bind.h>

#include <vector>

#include "js/engine/host.hpp"

namespace rastile::platform {

using detail::ask_host;
using detail::val;

ChildProcess::ChildProcess(Answer answer)
    : process_(ask_host("startChild", reinterpret_cast<std::uintptr_t>(answer)).as<int>()) {}

void ChildProcess::ask(const std::string& request) const { ask_host("askChild", process_, detail::view_of(request)); }

std::optional<std::string> ChildProcess::receive() const {
    const val answer = ask_host("hearChild", process_);
    return answer.isUndefined() ? std::nullopt : std::optional(answer.as<std::string>());
}

std::string ChildProcess::stop() {
    return process_ < 0 ? "" : ask_host("stopChild", std::exchange(process_, -1)).as<std::string>();
}

std::optional<std::size_t> ChildProcess::wait_for_any(std::span<const ChildProcess* const> children, double seconds) {
    val numbers = val::array();
    for (const ChildProcess* child : children) numbers.call<void>("push", child->process_);
    const int place = ask_host("waitForChildren", numbers, seconds).as<int>();
    return place < 0 ? std::nullopt : std::optional<std::size_t>(place);
}

EMSCRIPTEN_BINDINGS(child_process) {
    emscripten::function(
        "answer", +[](std::uintptr_t answer, const std::string& request) {
            return reinterpret_cast<ChildProcess::Answer>(answer)(request);
        });
}

}  // namespace rastile::platform
