#include "base/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#include "base/fail.hpp"

namespace rastile::detail {
namespace {

/// Up to `most_workers` threads each take the next `length(items left)` items, until none are left.
template <class Length, class Body>
void share_out(std::size_t count, std::size_t most_workers, const Length& length, const Body& body) {
    std::atomic<std::size_t> next{0};
    const auto take_ranges = [&](std::size_t /*worker*/) {
        try {
            for (std::size_t begin = next; begin < count; begin = next) {
                const std::size_t end = std::min(count, begin + length(count - begin));
                if (next.compare_exchange_weak(begin, end)) body(begin, end);
            }
        } catch (...) {
            next = count;
            throw;
        }
    };
    const std::size_t workers = std::min<std::size_t>(most_workers, worker_count());
    if (workers <= 1) return take_ranges(0);
    // A context of its own, so that cancelling a caller's tasks cannot make this loop return half done.
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::parallel_for(std::size_t{0}, workers, take_ranges, tbb::simple_partitioner(), context);
}

}  // namespace

void parallel_ranges(std::size_t count, std::size_t grain, FunctionRef<void(std::size_t, std::size_t)> body) {
    const auto length = [&](std::size_t /*left*/) { return grain; };
    share_out(count, (count + grain - 1) / grain, length, body);
}

void parallel_runs(std::size_t count, FunctionRef<void(std::size_t)> body) {
    constexpr std::size_t longest_run = 16, runs_per_worker = 8;
    const std::size_t runs = runs_per_worker * worker_count();
    const auto length = [&](std::size_t left) { return std::min(left / runs + 1, longest_run); };
    share_out(count, count, length, [&](std::size_t begin, std::size_t end) {
        for (std::size_t index = begin; index < end; ++index) body(index);
    });
}

void parallel_invoke(FunctionRef<void()> first, FunctionRef<void()> second) {
    parallel_for(2, 1, [&](std::size_t index) { index == 0 ? first() : second(); });
}

int worker_count() { return tbb::this_task_arena::max_concurrency(); }
int worker_index() { return std::max(tbb::this_task_arena::current_thread_index(), 0); }

struct ThreadPool::Arena : tbb::task_arena {
    using tbb::task_arena::task_arena;
};

ThreadPool::ThreadPool(int threads) {
    if (threads < 0) fail("threads must be 0 (every core) or more, not {}", threads);
    const auto allowed =
        static_cast<int>(tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
    arena_ = std::make_unique<Arena>(threads == 0 ? allowed : std::min(threads, allowed));
}

ThreadPool::~ThreadPool() = default;

int ThreadPool::size() const { return arena_->max_concurrency(); }
void ThreadPool::run(FunctionRef<void()> work) { arena_->execute(work); }

}  // namespace rastile::detail
