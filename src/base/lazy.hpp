// Work that is done once, by whichever thread needs it first. A forked child has none of its parent's other threads,
// so it must never wait for one; that rules out `std::mutex`, `std::call_once` and a function's own statics.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "base/platform.hpp"

namespace rastile::detail {

/// A lock for long work. One that was held when the process forked counts as free in the child.
class ForkSafeMutex {
public:
    void lock() {
        const unsigned mine = platform::fork_depth() + 1;
        while (holder_.exchange(mine, std::memory_order_acquire) == mine)
            std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
    void unlock() { holder_.store(0, std::memory_order_release); }

private:
    std::atomic<unsigned> holder_ = 0;
};

template <class T>
class Lazy {
public:
    /// The result of the first `make` that did not throw.
    template <class Make>
    const T& get(const Make& make) const {
        if (const T* known = value_.load(std::memory_order_acquire)) return *known;
        const std::lock_guard lock(mutex_);
        if (value_ == nullptr) value_ = new T(make());
        return *value_;
    }

protected:
    mutable std::atomic<const T*> value_ = nullptr;

private:
    mutable ForkSafeMutex mutex_;
};

/// A `Lazy` lasts as long as the process, and so needs no destructor. This one frees its value.
template <class T>
class LazyMember : public Lazy<T> {
public:
    LazyMember() = default;
    LazyMember(const LazyMember&) = delete;
    LazyMember& operator=(const LazyMember&) = delete;
    ~LazyMember() { delete this->value_.load(); }
};

}  // namespace rastile::detail
