#include "base/scheduler.hpp"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>

#include "platform/process.hpp"

namespace rastile::detail::scheduler {
namespace {

class ArenaTeam : public Team {
public:
    explicit ArenaTeam(int size) : arena_(size) {}
    void run(FunctionRef<void()> work) override { arena_.execute(work); }

private:
    tbb::task_arena arena_;
};

}  // namespace

/// A child that was forked after oneTBB started has none of its threads, and perhaps its locks held for good.
bool has_threads() {
    static std::atomic<unsigned> first_user = 0;
    const unsigned mine = platform::fork_depth() + 1;
    unsigned none = 0;
    return first_user == mine || first_user.compare_exchange_strong(none, mine) || none == mine;
}

int most_threads() {
    return static_cast<int>(tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

int threads_here() { return tbb::this_task_arena::max_concurrency(); }

void offer(int count, FunctionRef<void(int)> work) {
    // Isolated, so that a thread that waits here cannot start on an outer loop, in the middle of one of its items.
    tbb::this_task_arena::isolate([&] {
        // A context of its own, so that cancelling a caller's tasks cannot make this loop return half done.
        tbb::task_group_context context(tbb::task_group_context::isolated);
        tbb::parallel_for(0, count, work, tbb::simple_partitioner(), context);
    });
}

std::unique_ptr<Team> make_team(int size) { return std::make_unique<ArenaTeam>(size); }

}  // namespace rastile::detail::scheduler
