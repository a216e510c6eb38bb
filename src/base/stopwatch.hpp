#pragma once

#include <chrono>

namespace rastile::detail {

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
