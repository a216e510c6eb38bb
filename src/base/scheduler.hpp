// The threads behind parallel.hpp.
#pragma once

#include "base/parallel.hpp"

namespace rastile::detail::scheduler {

/// If not, all work stays on its own thread.
bool has_threads();
/// That a team may have.
int most_threads();
/// That work outside any team would get.
int threads_here();

/// Calls `work(0)`, and the indices up to `count` on threads that come free. Any that no thread has begun when
/// `work(0)` returns may be left out. The first exception is passed on.
void offer(int count, FunctionRef<void(int)> work);

/// A number of threads that work together.
class Team {
public:
    virtual ~Team() = default;
    virtual void run(FunctionRef<void()> work) = 0;
};
/// Null if the number given to `offer` is limit enough.
std::unique_ptr<Team> make_team(int size);

}  // namespace rastile::detail::scheduler
