#pragma once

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

}  // namespace rastile::detail
