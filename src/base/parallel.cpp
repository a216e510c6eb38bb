#include "base/parallel.hpp"

#include <algorithm>
#include <atomic>

#include "base/fail.hpp"
#include "base/lazy.hpp"
#include "base/scheduler.hpp"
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

int allowed_threads() { return scheduler::has_threads() ? scheduler::most_threads() : 1; }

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
    if (pool_size == 1 || !scheduler::has_threads()) return take_ranges();

    scheduler::offer(static_cast<int>(std::min<std::size_t>(most_workers, pool_size)), [&](int index) {
        const TakeSeat seat({pool_size, index});
        take_ranges();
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
    return scheduler::has_threads() ? within_quota(scheduler::threads_here()) : 1;
}

int worker_index() { return current_seat.index; }

ThreadPool::ThreadPool(int threads) {
    if (threads < 0) fail("threads must be 0 (every core) or more, not {}", threads);
    const StandardFloats floats;
    size_ = threads == 1 ? 1 : threads == 0 ? within_quota(allowed_threads()) : std::min(threads, allowed_threads());
    if (size_ > 1) team_ = scheduler::make_team(size_);
}

ThreadPool::~ThreadPool() {
    // A team from before a fork cannot even be taken down.
    if (team_ && !scheduler::has_threads()) std::ignore = team_.release();
}

void ThreadPool::run(FunctionRef<void()> work) {
    const auto seated = [&] {
        const TakeSeat seat({size_, 0});
        work();
    };
    const StandardFloats floats;
    if (team_ && scheduler::has_threads()) return team_->run(seated);
    seated();
}

}  // namespace rastile::detail
