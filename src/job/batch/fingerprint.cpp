#include "job/batch/fingerprint.hpp"

#include <chrono>

#include "base/fail.hpp"
#include "files/inflate.hpp"
#include "job/job_outputs.hpp"
#include "model/loader.hpp"

namespace rastile::detail {
namespace {

struct Checksums {
    std::uint32_t crc = 0, adler = 1;
    std::size_t length = 0;

    Checksums& add(std::string_view bytes) {
        crc = crc_of(bytes, crc);
        adler = adler_of(bytes, adler);
        length += bytes.size();
        return *this;
    }
    std::string text() const { return fmt::format("{:08x}{:08x}", crc, adler); }
    std::string digest() const { return fmt::format("{}:{}", length, text()); }
};

/// By their names from the model's folder, since a texture that is renamed may serve another material.
std::map<fs::path, std::string> digests_of_model(const Job& job) {
    const fs::path folder = job.input.parent_path();
    std::map<fs::path, std::string> digests;
    for (const fs::path& path : survey_model(job.input, make_load_options(job.settings)).files) {
        const bool is_below = !folder.empty() && is_named_below(path, folder);
        const fs::path name = path == job.input ? "" : is_below ? path.lexically_relative(folder) : path;
        digests[name.lexically_normal()] += digest_of_file(path).value_or("unreadable");
    }
    return digests;
}

}  // namespace

std::string digest_of_bytes(std::string_view bytes) { return Checksums().add(bytes).digest(); }

std::optional<std::string> digest_of_file(const fs::path& path) try {
    std::error_code error;
    if (!fs::is_regular_file(path, error)) return std::nullopt;
    InputFile file(path);
    std::string block(std::min<std::size_t>(file.size() + 1, 1 << 18), '\0');
    Checksums sums;
    while (const std::size_t count = file.read(block.data(), block.size())) sums.add({block.data(), count});
    return sums.digest();
} catch (const Error&) {
    return std::nullopt;
}

std::string fingerprint(const Job& job) {
    std::string text(version());
    for (const SettingInfo& info : render_settings()) {
        const auto setting = job.settings.find(std::string(info.name));
        if (setting == job.settings.end() || info.group == "Machine") continue;
        const bool is_output = info.group == "Data" && info.value == "FILE";
        text += fmt::format("\n{}={}", info.name, is_output ? "" : setting->second);
    }
    for (const fs::path& path : files_read_by(job.settings)) text += '\n' + digest_of_file(path).value_or("unreadable");
    for (const auto& [name, digest] : digests_of_model(job)) text += fmt::format("\n{} {}", name.string(), digest);
    // A pipe can be read only once, so it never counts as unchanged.
    if (std::error_code error; fs::is_fifo(job.input, error))
        text += std::to_string(std::chrono::system_clock::now().time_since_epoch().count());
    return Checksums().add(text).text();
}

}  // namespace rastile::detail
