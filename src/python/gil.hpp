#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace rastile::python {

/// Lets other Python threads run for as long as it lasts.
class ReleasedGil {
public:
    ReleasedGil() : state_(PyEval_SaveThread()) {}
    ReleasedGil(const ReleasedGil&) = delete;
    ReleasedGil& operator=(const ReleasedGil&) = delete;
    ~ReleasedGil() { take_back(state_); }

private:
    /// An interpreter that is exiting ends a daemon thread here by unwinding it, which a destructor turns into an
    /// abort. So the thread waits for the end of the process instead.
    [[gnu::noinline]] static void take_back(PyThreadState* state) {
        try {
            PyEval_RestoreThread(state);
        } catch (...) {
            for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
        }
    }

    PyThreadState* state_;
};

}  // namespace rastile::python
