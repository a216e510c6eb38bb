#pragma once

#include <cstddef>
#include <memory>
#include <utility>

namespace rastile::detail {

namespace scheduler {
class Team;
}

/// Borrows a callable for the length of a call. Unlike `std::function`, it never allocates.
template <class Signature>
class FunctionRef;

template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
public:
    template <class Callable>
    FunctionRef(const Callable& callable)
        : callable_(&callable), call_([](const void* target, Arguments... arguments) -> Result {
              return (*static_cast<const Callable*>(target))(std::forward<Arguments>(arguments)...);
          }) {}

    Result operator()(Arguments... arguments) const { return call_(callable_, std::forward<Arguments>(arguments)...); }

private:
    const void* callable_;
    Result (*call_)(const void*, Arguments...);
};

/// Calls `body(begin, end)` for consecutive ranges of `grain` items, on the current pool's threads.
/// Ranges are handed out in order, one at a time, so uneven work still balances.
void parallel_ranges(std::size_t count, std::size_t grain, FunctionRef<void(std::size_t, std::size_t)> body);

/// Calls `body(index)` for every index below `count`.
template <class Body>
void parallel_for(std::size_t count, std::size_t grain, const Body& body) {
    parallel_ranges(count, grain, [&](std::size_t begin, std::size_t end) {
        for (std::size_t index = begin; index < end; ++index) body(index);
    });
}

/// Calls `body(index)` for every index below `count`, for items that share memory with their neighbours. A thread takes
/// a run of them, and the runs shrink to single items toward the end, so that all threads finish together.
void parallel_runs(std::size_t count, FunctionRef<void(std::size_t)> body);

/// Runs both, side by side if a thread is free.
void parallel_invoke(FunctionRef<void()> first, FunctionRef<void()> second);

/// The number of threads in the current pool, and this thread's place among those in the innermost loop.
int worker_count();
int worker_index();

/// The functions above use the pool whose `run` they are called in, or else every core.
class ThreadPool {
public:
    /// 0 asks for every core within the process's quota. A pool never has more threads than oneTBB allows, and in
    /// a forked child it works alone.
    explicit ThreadPool(int threads);
    ~ThreadPool();

    int size() const { return size_; }
    void run(FunctionRef<void()> work);

private:
    int size_;
    std::unique_ptr<scheduler::Team> team_;
};

}  // namespace rastile::detail
