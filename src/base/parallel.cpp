#include "base/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#include "base/fail.hpp"
#include "base/lazy.hpp"
#include "base/standard_floats.hpp"
#include "platform/process.hpp"

namespace rastile::detail {
namespace {

/// The pool that this thread works for, and its place in it. Outside any pool, the count is 0.
struct Seat {
    int count = 0, index = 0;
};
thread_local Seat current_seat;

class TakeSeat {
public:
    explicit TakeSeat(Seat seat) : before_(std::exchange(current_seat, seat)) {}
    TakeSeat(const TakeSeat&) = delete;
    TakeSeat& operator=(const TakeSeat&) = delete;
    ~TakeSeat() { current_seat = before_; }

private:
    Seat before_;
    StandardFloats floats_;
};

/// A child that was forked after oneTBB started has none of its threads, and perhaps its locks held for good.
bool may_use_tbb() {
    static std::atomic<unsigned> first_user = 0;
    const unsigned mine = platform::fork_depth() + 1;
    unsigned none = 0;
    return first_user == mine || first_user.compare_exchange_strong(none, mine) || none == mine;
}

int allowed_threads() {
    if (!may_use_tbb()) return 1;
    return static_cast<int>(tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

int within_quota(int threads) {
    static constinit Lazy<std::optional<int>> quota;
    return std::min(threads, quota.get([] { return platform::cpu_quota(); }).value_or(threads));
}

/// Up to `most_workers` threads each take the next `length(items left)` items, until none are left.
template <class Length, class Body>
void share_out(std::size_t count, std::size_t most_workers, const Length& length, const Body& body) {
    std::atomic<std::size_t> next{0};
    const auto take_ranges = [&] {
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
    const StandardFloats floats;
    const int pool_size = most_workers > 1 ? worker_count() : 1;
    if (pool_size == 1 || !may_use_tbb()) return take_ranges();

    const auto work = [&](int index) {
        const TakeSeat seat({pool_size, index});
        take_ranges();
    };
    // Isolated, so that a thread that waits here cannot start on an outer loop, in the middle of one of its items.
    tbb::this_task_arena::isolate([&] {
        // A context of its own, so that cancelling a caller's tasks cannot make this loop return half done.
        tbb::task_group_context context(tbb::task_group_context::isolated);
        const auto workers = static_cast<int>(std::min<std::size_t>(most_workers, pool_size));
        tbb::parallel_for(0, workers, work, tbb::simple_partitioner(), context);
    });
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

int worker_count() {
    if (current_seat.count > 0) return current_seat.count;
    return may_use_tbb() ? within_quota(tbb::this_task_arena::max_concurrency()) : 1;
}

int worker_index() { return current_seat.index; }

struct ThreadPool::Arena : tbb::task_arena {
    using tbb::task_arena::task_arena;
};

ThreadPool::ThreadPool(int threads) {
    if (threads < 0) fail("threads must be 0 (every core) or more, not {}", threads);
    const StandardFloats floats;
    size_ = threads == 1 ? 1 : threads == 0 ? within_quota(allowed_threads()) : std::min(threads, allowed_threads());
    if (size_ > 1) arena_ = std::make_unique<Arena>(size_);
}

ThreadPool::~ThreadPool() {
    // An arena from before a fork cannot even be taken down.
    if (arena_ && !may_use_tbb()) std::ignore = arena_.release();
}

void ThreadPool::run(FunctionRef<void()> work) {
    const auto seated = [&] {
        const TakeSeat seat({size_, 0});
        work();
    };
    const StandardFloats floats;
    if (arena_ && may_use_tbb()) return arena_->execute(seated);
    seated();
}

}  // namespace rastile::detail
