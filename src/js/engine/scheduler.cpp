// A thread is a JavaScript worker, which takes tens of milliseconds to start. So no loop waits for one: its caller
// works alone until helpers turn up.
#include "base/scheduler.hpp"

#include <emscripten/threading.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "platform/process.hpp"

namespace rastile::detail::scheduler {
namespace {

struct Offer {
    FunctionRef<void(int)> work;
    int count;
    const Offer* outer;  ///< The loop that it is nested in.
    int next = 1, running = 0;
    std::exception_ptr failure{};

    bool lies_in(const Offer* loop) const { return this == loop || (outer != nullptr ? outer->lies_in(loop) : !loop); }
};

thread_local const Offer* current_offer = nullptr;

class Helpers {
public:
    void share(Offer& offer) {
        if (emscripten_is_main_runtime_thread()) {
            for (; started_ + 1 < worker_count(); ++started_) std::thread([this] { serve(); }).detach();
        }
        std::unique_lock lock(mutex_);
        open_.push_back(&offer);
        changed_.notify_all();
        run(offer, 0, lock);
        std::erase(open_, &offer);
        // An outer loop's item could keep this thread long after its own loop has ended.
        while (offer.running > 0) help_within(&offer, lock);
    }

private:
    [[noreturn]] void serve() {
        std::unique_lock lock(mutex_);
        for (;;) help_within(nullptr, lock);
    }

    void help_within(const Offer* loop, std::unique_lock<std::mutex>& lock) {
        const auto found = std::ranges::find_if(
            open_, [&](const Offer* offer) { return offer->next < offer->count && offer->lies_in(loop); });
        if (found == open_.end()) return changed_.wait(lock);
        Offer& offer = **found;
        run(offer, offer.next++, lock);
        if (offer.running == 0) changed_.notify_all();
    }

    static void run(Offer& offer, int index, std::unique_lock<std::mutex>& lock) {
        ++offer.running;
        lock.unlock();
        const Offer* before = std::exchange(current_offer, &offer);
        std::exception_ptr failure;
        try {
            offer.work(index);
        } catch (...) {
            failure = std::current_exception();
        }
        current_offer = before;
        lock.lock();
        if (!offer.failure) offer.failure = failure;
        --offer.running;
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Offer*> open_;
    int started_ = 0;
};

}  // namespace

bool has_threads() { return true; }

int most_threads() {
    static const int cores = platform::usable_cores();
    return cores;
}

int threads_here() { return most_threads(); }

void offer(int count, FunctionRef<void(int)> work) {
    static Helpers& helpers = *new Helpers();  // its threads never end
    Offer offer{.work = work, .count = count, .outer = current_offer};
    helpers.share(offer);
    if (offer.failure) std::rethrow_exception(offer.failure);
}

std::unique_ptr<Team> make_team(int /*size*/) { return nullptr; }

}  // namespace rastile::detail::scheduler
