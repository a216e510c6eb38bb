// Work that is done once, by whichever thread needs it first. A forked child has none of its parent's other threads,
// so it must never wait for one; that rules out `std::mutex`, `std::call_once` and a function's own statics.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "platform/process.hpp"

namespace rastile::detail {

/// A lock for long work. One that was held when the process forked counts as free in the child.
class ForkSafeMutex {
public:
    void lock() {
        while (!try_lock()) std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
    bool try_lock() {
        const unsigned mine = platform::fork_depth() + 1;
        return holder_.exchange(mine, std::memory_order_acquire) != mine;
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

/// Work in parts, each of which is done once. All the threads that need it at one time share it.
class SharedWork {
public:
    static constexpr int part_count = 64;

    bool is_done() const { return is_done_.load(std::memory_order_acquire); }
    /// Returns once `work(part)` has been called for every part.
    template <class Work>
    void finish(const Work& work) const {
        for (const bool waits : {false, true}) {
            for (int index = 0; index < part_count; ++index) do_part(index, waits, work);
        }
        is_done_.store(true, std::memory_order_release);
    }
    /// Does nothing if it is done, or if another thread is at it and this one `waits` not.
    template <class Work>
    void do_part(int index, bool waits, const Work& work) const {
        std::unique_lock lock(parts_[index].mutex, std::try_to_lock);
        if (!lock && waits) lock.lock();
        if (!lock || parts_[index].is_done) return;
        work(index);
        parts_[index].is_done = true;
    }

private:
    struct Part {
        ForkSafeMutex mutex;
        bool is_done = false;
    };
    mutable std::array<Part, part_count> parts_;
    mutable std::atomic<bool> is_done_ = false;
};

}  // namespace rastile::detail
