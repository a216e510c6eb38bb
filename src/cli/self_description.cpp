#include "self_description.hpp"

#include "base/loading_settings.hpp"
#include "base/spelling.hpp"
#include "image/cad_codec.hpp"
#include "json_output.hpp"
#include "rastile/settings.hpp"

namespace rastile::cli {
namespace {

std::string suggestion(std::string_view word, const std::vector<std::string>& known, std::string_view prefix) {
    const auto near = detail::near_name(word, std::vector<std::string_view>(known.begin(), known.end()));
    return near ? fmt::format("; did you mean {}{}?", prefix, *near) : "";
}

bool is_numeric(const std::string& word) { return word.find_first_not_of("0123456789.,+-e") == std::string::npos; }

bool is_for_loading(std::string_view name) { return std::ranges::count(detail::loading_settings, name) > 0; }

bool has(const detail::OptionalLibrary& library) try {
    return detail::find_codec(library) != nullptr;
} catch (const Error&) {
    return false;
}

bool has_cad() try { return detail::cad_codec().read != nullptr; } catch (const Error&) {
    return false;
}

void print_library(const detail::OptionalLibrary& library, bool is_there) {
    fmt::print("{:<9}{}\n", library.name, is_there ? "yes" : fmt::format("no; it needs {}", library.package));
}

}  // namespace

ExitStatus print_version(bool is_verbose) {
    fmt::print("rastile {}\n", version());
    if (!is_verbose) return success;
    const Renderer renderer;
    fmt::print("{:<9}{}\n{:<9}{}\n", "simd", to_string(renderer.simd()), "threads", renderer.threads());
    for (const detail::OptionalLibrary& library : detail::optional_libraries) print_library(library, has(library));
    print_library(detail::CadCodec::library, has_cad());
    return success;
}

ExitStatus describe_commands(const CLI::App& app) {
    Json commands;
    for (const CLI::App* command : app.get_subcommands({})) {
        Json& entry =
            commands[command->get_name()] = {{"help", command->get_description()}, {"examples", command->get_footer()}};
        for (const CLI::Option* option : command->get_options()) {
            entry[option->get_positional() ? "operands" : "flags"].push_back(
                {{"name", option->get_single_name()},
                 {"letters", option->get_snames()},
                 {"group", option->get_group()},
                 {"value", option->get_expected_max() == 0 ? "" : option->get_type_name()},
                 {"help", option->get_description()},
                 {"is_for_loading", is_for_loading(option->get_single_name())},
                 {"is_for_editing", detail::is_editing_setting(option->get_single_name())}});
        }
    }
    print_json(commands);
    return success;
}

std::string explain_unexpected(const CLI::App& app) {
    const std::vector<std::string> extras = app.remaining(true);
    const auto flag = std::ranges::find_if(
        extras, [](const std::string& word) { return word.starts_with('-') && !is_numeric(word); });
    std::vector<std::string> known;
    if (app.get_subcommands().empty()) {
        for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
        const std::string hint = suggestion(extras.front(), known, "");
        return fmt::format("'{}' is not a command{}", extras.front(),
                           hint.empty() ? "; to draw a model, use rastile render MODEL" : hint);
    }
    const CLI::App& command = *app.get_subcommands().front();
    if (flag != extras.end()) {
        for (const CLI::Option* option : command.get_options())
            known.insert(known.end(), option->get_lnames().begin(), option->get_lnames().end());
        const std::string word = flag->substr(0, flag->find('='));
        return fmt::format("unknown flag {}{}", word,
                           suggestion(word.substr(std::min(word.find_first_not_of('-'), word.size())), known, "--"));
    }
    if (is_numeric(extras.front()))
        return fmt::format("'{}' was not expected; a list is one word, as in --eye 1,2,3", extras.front());
    const std::string& name = command.get_name();
    return fmt::format("'{}' is one too many: {} takes {}", extras.front(), name,
                       name == "compare"  ? "two files or folders"
                       : name == "render" ? "one input; name the picture with -o, or use batch for several"
                                          : "one input");
}

}  // namespace rastile::cli
