#include "job/batch/manifest_line.hpp"

#include <nlohmann/json.hpp>

#include "files/text.hpp"

namespace rastile::detail {
namespace {

using Fields = nlohmann::ordered_json;

std::string dump_fields(const Fields& fields) { return fields.dump(-1, ' ', false, Fields::error_handler_t::replace); }

/// Calls `visit` with each key and its member, and whether the key is written even if that is empty.
template <class Line, class Visit>
void for_each_field(Line& line, const Visit& visit) {
    visit("input", line.input, true);
    visit("output", line.output, true);
    visit("status", line.status, true);
    visit("error", line.error, false);
    visit("warnings", line.warnings, true);
    visit("notes", line.notes, true);
    visit("seconds", line.seconds, true);
    visit("fingerprint", line.fingerprint, false);
    visit("outputs", line.outputs, false);
    visit("earlier_outputs", line.earlier_outputs, false);
    visit("naming", line.naming, false);
    visit("earlier_namings", line.earlier_namings, false);
    visit("replaced", line.replaced, false);
    visit("directory", line.directory, false);
}

bool is_missing(const fs::path& path) {
    std::error_code error;
    return fs::symlink_status(path, error).type() == fs::file_type::not_found;
}

/// Whether the current directory is likely to be one that the line's relative names start from.
bool fits_current_directory(const ManifestLine& line) {
    const fs::path output = fs::path(line.output).lexically_normal();
    if (output.is_relative() && !output.string().starts_with("../")) return true;
    fs::path first_folder;
    for (const fs::path& step : fs::path(line.input).lexically_normal().parent_path()) {
        first_folder /= step;
        if (step != "..") return !is_missing(first_folder);
    }
    return false;
}

}  // namespace

ManifestLine ManifestLine::of(const Job& job, std::string_view status) {
    const bool is_absolute = job.input.is_absolute() && job.output.is_absolute();
    return {.input = stored(job.input),
            .output = stored(job.output),
            .status = std::string(status),
            .directory = is_absolute ? "" : stored(fs::current_path())};
}

std::optional<ManifestLine> ManifestLine::parse(std::string_view text) try {
    const nlohmann::json fields = nlohmann::json::parse(text, nullptr, false);
    if (!fields.contains("input") || !fields.contains("output")) return std::nullopt;
    ManifestLine line;
    for_each_field(line, [&](const char* key, auto& member, bool /*is_always_written*/) {
        if (fields.contains(key)) fields[key].get_to(member);
    });
    if (fields.contains("frames")) line.frames = fields["frames"].get<int>();
    return line;
} catch (const nlohmann::json::exception&) {
    return std::nullopt;
}

std::string ManifestLine::text() const {
    Fields fields;
    for_each_field(*this, [&]<class Member>(const char* key, const Member& member, bool is_always_written) {
        if (is_always_written || member != Member()) fields[key] = member;
    });
    if (frames) fields["frames"] = *frames;
    return dump_fields(fields);
}

std::string ManifestLine::stored(const fs::path& name) {
    const std::string text = name.string();
    return is_utf8(text) ? text : nlohmann::json::parse(dump_fields(text)).get<std::string>();
}

std::string ManifestLine::name_of(const fs::path& file) const {
    const fs::path name = stored(file), folder = fs::path(output).parent_path();
    return (name.parent_path() == folder ? name.filename() : normal_form(name).lexically_relative(normal_form(folder)))
        .string();
}

fs::path PlacedLine::place_of(const fs::path& name) {
    fs::path place;
    for (const fs::path& step : fs::absolute(name.empty() ? "." : name)) {
        std::error_code error;
        const fs::path real = step == ".." ? fs::canonical(place, error) : fs::path();
        place = (real.empty() ? place : real) / step;
    }
    return normal_form(place);
}

PlacedLine::PlacedLine(ManifestLine record, const fs::path& out_dir) : line(std::move(record)) {
    fs::path directory = line.directory;
    std::optional<fs::path> below = named_below(place_of(directory / line.output), out_dir);
    if (!below && !directory.empty()) {
        directory.clear();
        below = named_below(place_of(line.output), out_dir);
    }
    output = below ? *below : place_of(line.output);
    input = place_of(directory / line.input);
    if (fs::path(line.input).is_absolute() || !is_missing(input)) return;
    // This may be a new checkout of the library.
    if (!is_missing(line.input)) input = place_of(line.input);
    input_is_placed = (!directory.empty() && !is_missing(directory)) || fits_current_directory(line);
}

std::map<fs::path, PlacedLine::Listed> PlacedLine::files() const {
    std::map<fs::path, Listed> all;
    const auto file_named = [&](const std::string& name) { return (output.parent_path() / name).lexically_normal(); };
    if (line.outputs.empty() && !line.has_failed()) all[output] = {};
    for (const auto& [name, digest] : line.earlier_outputs) {
        const auto naming = line.earlier_namings.find(name);
        all[file_named(name)] = {digest, naming != line.earlier_namings.end() ? naming->second : ""};
    }
    for (const auto& [name, digest] : line.outputs) all[file_named(name)] = {digest, line.naming};
    return all;
}

bool PlacedLine::input_is_gone() const {
    constexpr std::string_view lost_character = "\xEF\xBF\xBD";
    return is_missing(input) && input.string().find(lost_character) == std::string::npos;
}

}  // namespace rastile::detail
