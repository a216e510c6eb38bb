#pragma once

#include <chrono>
#include <functional>
#include <mutex>

#include "rastile/error.hpp"

namespace rastile::detail {

/// Reports a frame's progress through its passes, and stops the frame if the host asks.
class Progress {
public:
    Progress(const std::function<bool(double)>& callback, int passes) : callback_(callback), passes_(passes) {}

    void begin_pass(std::size_t steps) {
        ++pass_;
        steps_ = steps;
        done_ = 0;
    }

    /// Any thread may call this. Throws `Cancelled`.
    void advance(std::size_t steps = 1) {
        if (!callback_) return;
        const std::lock_guard lock(mutex_);
        done_ += steps;
        cancelled_ =
            cancelled_ || !callback_((pass_ + static_cast<double>(done_) / static_cast<double>(steps_)) / passes_);
        if (cancelled_) throw Cancelled();
    }

private:
    const std::function<bool(double)>& callback_;
    int passes_, pass_ = -1;
    std::size_t steps_ = 1, done_ = 0;
    bool cancelled_ = false;
    std::mutex mutex_;
};

/// Adds the time from its construction to its destruction to a total, if it is given one.
class Stopwatch {
public:
    explicit Stopwatch(double* total_ms)
        : total_ms_(total_ms), start_(total_ms != nullptr ? Clock::now() : Clock::time_point()) {}
    Stopwatch(const Stopwatch&) = delete;
    Stopwatch& operator=(const Stopwatch&) = delete;
    ~Stopwatch() { switch_to(nullptr); }

    /// Adds the time so far, and goes on for another total.
    void switch_to(double* total_ms) {
        if (total_ms_ == nullptr) return;
        const Clock::time_point now = Clock::now();
        *total_ms_ += std::chrono::duration<double, std::milli>(now - start_).count();
        total_ms_ = total_ms;
        start_ = now;
    }

private:
    using Clock = std::chrono::steady_clock;
    double* total_ms_;
    Clock::time_point start_;
};

}  // namespace rastile::detail
