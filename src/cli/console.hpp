// Results go to standard output. Warnings, errors and progress go to standard error.
#pragma once

#include <chrono>

#include "rastile/renderer.hpp"

namespace rastile::cli {

bool is_on(const Settings& settings, const std::string& name);
void print_warnings(const std::vector<Warning>& warnings, const Settings& settings);
void print_notes(const std::vector<Warning>& notes, const Settings& settings);
void print_stats(const FrameStats& stats);
/// Throws if `output` is one of `inputs`.
void refuse_to_overwrite(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs);

/// A bar with the time left. It shows only on a terminal.
class ProgressBar {
public:
    explicit ProgressBar(bool quiet);
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar() { clear(); }

    void show(std::size_t done, std::size_t total);
    /// For a single piece of work, once it has proved to be long.
    void show_share(double share);
    /// Makes room for a message.
    void clear();

private:
    using Clock = std::chrono::steady_clock;
    void draw(double share, const std::string& label);

    bool enabled_, showing_ = false;
    Clock::time_point start_ = Clock::now(), last_shown_;
};

}  // namespace rastile::cli
