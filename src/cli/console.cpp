#include "console.hpp"

#include <fmt/format.h>

#include "files/file_identity.hpp"
#include "platform/file.hpp"

namespace rastile::cli {

bool is_on(const Settings& settings, const std::string& name) {
    return settings.contains(name) && settings.at(name) == "true";
}

void print_warnings(const std::vector<Warning>& warnings, const Settings& settings) {
    if (is_on(settings, "quiet")) return;
    for (const Warning& warning : warnings) fmt::print(stderr, "rastile: warning: {}\n", warning.text());
}

void print_notes(const std::vector<Warning>& notes, const Settings& settings) {
    if (is_on(settings, "quiet")) return;
    for (const Warning& note : notes) fmt::print(stderr, "rastile: note: {}\n", note.text());
}

void print_stats(const FrameStats& stats) {
    const auto time = [](std::string_view stage, double ms, std::string_view note = "") {
        fmt::print(stderr, "{:<22}{:10.2f} ms{}\n", stage, ms, note);
    };
    const auto count = [](std::string_view what, std::size_t number) {
        fmt::print(stderr, "{:<22}{:10}\n", what, number);
    };
    time("prepare", stats.prepare_ms);
    time("shadow maps", stats.shadows_ms);
    time("occlusion", stats.occlusion_ms);
    time("binning", stats.binning_ms);
    time("tiles", stats.tiles_ms);
    time("  geometry", stats.geometry_ms, ", summed over threads");
    time("  raster", stats.raster_ms, ", summed over threads");
    time("  shading", stats.shading_ms, ", summed over threads");
    count("primitives", stats.primitives);
    count("clusters binned", stats.clusters_binned);
    count("clusters hidden", stats.clusters_hidden);
    count("triangles clipped", stats.triangles_clipped);
    count("triangles rasterized", stats.triangles_rasterized);
    count("fragments shaded", stats.fragments_shaded);
}

void refuse_to_overwrite(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs) {
    for (const std::filesystem::path& input : inputs) {
        std::error_code missing;
        if (std::filesystem::exists(output, missing) && detail::is_same_file(output, input))
            throw Error(output.string() + ": it is an input, and is not overwritten");
    }
}

ProgressBar::ProgressBar(bool quiet) : enabled_(!quiet && platform::is_terminal(platform::standard_error)) {}

void ProgressBar::show(std::size_t done, std::size_t total) {
    if (total > 1) draw(static_cast<double>(done) / static_cast<double>(total), fmt::format("{}/{}", done, total));
}

void ProgressBar::show_share(double share) {
    if (enabled_ && Clock::now() - start_ > std::chrono::milliseconds(300))
        draw(share, fmt::format("{:.0f}%", 100 * share));
}

void ProgressBar::draw(double share, const std::string& label) {
    constexpr int width = 30;
    const Clock::time_point now = Clock::now();
    if (!enabled_ || (showing_ && share < 1 && now - last_shown_ < std::chrono::milliseconds(100))) return;
    std::string left;
    if (share > 0) {
        const auto seconds = std::chrono::ceil<std::chrono::seconds>((now - start_) * (1 / share - 1)).count();
        left = fmt::format(", {}:{:02} left", seconds / 60, seconds % 60);
    }
    fmt::print(stderr, "\r[{:<{}}] {}{}\x1B[K", std::string(static_cast<std::size_t>(width * share), '#'), width, label,
               left);
    showing_ = true;
    last_shown_ = now;
}

void ProgressBar::clear() {
    if (showing_) std::fputs("\r\x1B[K", stderr);
    showing_ = false;
}

}  // namespace rastile::cli
