// What every call that draws needs.
#pragma once

#include <chrono>
#include <thread>

#include "base/parallel.hpp"
#include "bindings.hpp"

namespace rastile::python {

/// Keeps a few renderers between calls, with their threads, memory and shadows. It is only touched under the GIL.
class RendererLoan {
public:
    explicit RendererLoan(const RendererOptions& options)
        : kind_(options.threads, options.simd), renderer_(idle().extract(kind_)) {
        if (!renderer_) renderer_ = idle().extract(idle().emplace(kind_, Renderer(options)));
    }
    RendererLoan(RendererLoan&&) = default;
    ~RendererLoan() {
        if (renderer_ && idle().size() <= std::thread::hardware_concurrency()) idle().insert(std::move(renderer_));
    }

    Renderer& get() const { return renderer_.mapped(); }

private:
    using Idle = std::multimap<std::pair<int, Simd>, Renderer>;
    /// Never freed: a thread may still be drawing when the interpreter ends.
    static Idle& idle() {
        static auto* renderers = new Idle;
        return *renderers;
    }

    Idle::key_type kind_;
    Idle::node_type renderer_;
};

/// Runs Python's signal handlers now and then, so that Ctrl-C cancels a frame.
class Interruption {
public:
    explicit Interruption(bool is_main_thread)
        : watcher_(is_main_thread ? std::this_thread::get_id() : std::thread::id()) {}

    bool may_go_on() {
        if (std::this_thread::get_id() == watcher_ && !has_come_ && Clock::now() > next_look_) {
            const py::gil_scoped_acquire held;
            has_come_ = PyErr_CheckSignals() != 0;
            next_look_ = Clock::now() + interval;
        }
        return !has_come_;
    }

    /// Runs `work` without the GIL.
    void run(detail::FunctionRef<void()> work) const {
        try {
            const ReleasedGil released;
            work();
        } catch (...) {
            if (!has_come_) throw;
        }
        if (has_come_) throw py::error_already_set();
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds interval{50};

    std::thread::id watcher_;
    Clock::time_point next_look_ = Clock::now() + interval;
    std::atomic<bool> has_come_ = false;
};

/// A renderer for each thread that draws frames: either many with one thread each, or one with all.
class RendererTeam {
public:
    RendererTeam(RendererOptions machine, bool shares_frames) : pool_(shares_frames ? machine.threads : 1) {
        if (shares_frames) machine.threads = 1;
        loans_.reserve(pool_.size());
        while (std::ssize(loans_) < pool_.size()) loans_.emplace_back(machine);
    }

    std::size_t size() const { return loans_.size(); }
    /// Calls `draw(index, worker, renderer)` for each index below `count`.
    template <class Draw>
    void for_each(std::size_t count, const Draw& draw) {
        pool_.run([&] {
            detail::parallel_for(count, 1, [&](std::size_t index) {
                const int worker = detail::worker_index();
                draw(index, worker, loans_[worker].get());
            });
        });
    }

private:
    detail::ThreadPool pool_;
    std::vector<RendererLoan> loans_;
};

}  // namespace rastile::python
