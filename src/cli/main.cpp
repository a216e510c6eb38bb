#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>

#include "base/error_message.hpp"
#include "base/loading_settings.hpp"
#include "commands.hpp"
#include "platform/process.hpp"
#include "rastile/compare.hpp"
#include "self_description.hpp"

namespace {

using namespace rastile;
using Groups = std::initializer_list<std::string_view>;

class CommandLine {
public:
    explicit CommandLine(std::span<char*> words) : words_(words) {
        app_.add_flag("--version", wants_version_, "Print the version");
        app_.add_flag("--verbose", is_verbose_, "With --version: also the instruction set and optional formats");
        app_.add_flag("--describe", wants_description_)->group("");
        app_.require_subcommand(0, 1);
        app_.get_formatter()->column_width(34);
        app_.footer(
            "Examples:\n"
            "  rastile render chair.glb                      writes chair.png\n"
            "  rastile render chair.glb --shadows --ground --background white -o shot.jpg\n"
            "  rastile batch models --out-dir thumbnails --size 256\n"
            "  rastile test tests/scenes --report report.html\n"
            "  rastile render --help                         lists the flags\n\n"
            "Exit status: 0 success; 1 images differ, or a test or batch item failed; 2 a wrong call or unusable "
            "input.");
        add_rendering_commands();
        add_inspecting_commands();
        add_golden_commands();
    }

    int run() {
        try {
            app_.parse(static_cast<int>(words_.size()), words_.data());
        } catch (const CLI::Success& request) {
            return app_.exit(request);
        } catch (const CLI::ExtrasError&) {
            throw Error(cli::explain_unexpected(app_) + help_hint());
        } catch (const CLI::ParseError& error) {
            // A mistyped flag is the likelier cause of whatever else is missing.
            if (app_.remaining_size(true) > 0) throw Error(cli::explain_unexpected(app_) + help_hint());
            throw Error(error.what() + help_hint());
        }
        if (wants_version_) return cli::print_version(is_verbose_);
        if (wants_description_) return cli::describe_commands(app_);
        if (chosen_ != nullptr) return run_chosen();
        fmt::print(stderr, "{}", app_.help());
        return cli::unusable;
    }

private:
    int run_chosen() const try { return chosen_(arguments_); } catch (const std::exception& error) {
        if (!detail::is_out_of_memory(error) || arguments_.input.empty()) throw;
        throw Error(arguments_.input + ": " + detail::message_of(error));
    }

    using Command = cli::ExitStatus (*)(const cli::Arguments&);

    std::string help_hint() const {
        return fmt::format(" (see rastile {}--help)",
                           app_.get_subcommands().empty() ? "" : app_.get_subcommands().front()->get_name() + " ");
    }

    void add_rendering_commands() {
        CLI::App& render = add("render", cli::render, "Render a model or a scene file",
                               "  rastile render chair.obj -o chair.png --size 800x600\n"
                               "  rastile render chair.obj --eye -1,2,3 --target 0,0.5,0 --fov 35 --depth depth.npy\n"
                               "  rastile render chair.glb --shadows --ground --background white -o shot.jpg\n"
                               "  rastile render chair.glb --turntable 36 -o turn.webp");
        add_input(render)->required();
        render
            .add_option("-o,--output", arguments_.output,
                        "A .png, .jpg, .webp, .exr or .svg file, or - for standard output (INPUT's name, .png)")
            ->type_name("FILE");
        add_settings(render, render_settings(), arguments_.render);

        CLI::App& bench = add("bench", cli::bench, "Time whole frames into memory, and print JSON",
                              "  rastile bench chair.obj --frames 50 --size 1920x1080");
        add_input(bench)->required();
        bench.add_option("--frames", arguments_.frames, "Frames to time (30)")
            ->check(CLI::Range(1, 1'000'000).description(""))
            ->type_name("N");
        add_settings(bench, render_settings(), arguments_.render);

        CLI::App& batch = add("batch", cli::batch, "Render many files or folders",
                              "  rastile batch models --out-dir thumbnails --size 256 --skip-unchanged");
        batch
            .add_option("INPUT", arguments_.inputs,
                        "Files, folders to search for models and scene files, or - for a list on standard input")
            ->required()
            ->type_name("");
        batch.add_option("--out-dir", arguments_.out_dir, "Where the pictures go, in the same tree of folders")
            ->required()
            ->type_name("DIR");
        batch.add_option("--root", arguments_.root, "The folder whose tree they mirror (the inputs' common folder)")
            ->type_name("DIR");
        batch
            .add_option("--manifest", arguments_.manifest,
                        "One JSON line for each input; - is standard output (DIR/manifest.jsonl)")
            ->type_name("FILE");
        add_choice(batch, "--format", arguments_.format, {"png", "jpg", "webp"}, "The pictures' format");
        CLI::Option* existing =
            batch.add_flag("--skip-existing", arguments_.skip_existing, "Leave inputs whose outputs exist");
        batch
            .add_flag("--skip-unchanged", arguments_.skip_unchanged,
                      "Leave inputs whose files, settings, outputs and Rastile are as in the manifest")
            ->excludes(existing);
        batch.add_flag("--prune", arguments_.prune, "Delete the outputs of inputs that no longer exist");
        batch.add_option("--time-limit", arguments_.time_limit, "Fail an input that takes longer, and go on")
            ->check(CLI::PositiveNumber.description(""))
            ->type_name("SECONDS");
        add_settings(batch, render_settings(), arguments_.render);
    }

    void add_inspecting_commands() {
        CLI::App& project = add("project", cli::project, "Follow a point through every stage, and print JSON",
                                "  rastile project --point 0,1,0 --eye 0,1,5 --target 0,0,0 --fov 45 --size 640x480");
        add_input(project)->description("A model or scene file, to use the camera that render would");
        project.add_option("--point", arguments_.point, "The point")->required()->type_name("X,Y,Z");
        add_choice(project, "--from", arguments_.from, {"model", "world", "ndc"}, "The point's space");
        project
            .add_option("--model-matrix", arguments_.model_matrix,
                        "Model to world, for --from model (where INPUT's one model is placed)")
            ->type_name("M0,...,M15");
        add_choice(project, "--origin", arguments_.origin, {"top-left", "bottom-left"},
                   "Where screen coordinates start");
        add_choice(project, "--pixel-center", arguments_.pixel_center, {"half", "integer"}, "Where pixel centres lie");
        add_settings(project, render_settings(), arguments_.render,
                     {"size", "Pose", "Lens", "Viewport", "up-axis", "scene", "plate", "entry", "animation", "time",
                      "hide", "only", "environment-up"});

        CLI::App& info = add("info", cli::info, "Print counts, bounds, names, textures and warnings",
                             "  rastile info chair.obj --json");
        add_input(info)->required();
        info.add_flag("--json", arguments_.json, "Print JSON");
        add_settings(
            info, render_settings(), arguments_.render,
            {"up-axis", "scene", "variant", "plate", "entry", "texture", "strict", "asset-root", "threads", "quiet"});
    }

    void add_golden_commands() {
        CLI::App& compare =
            add("compare", cli::compare, "Compare two images, .npy arrays or folders of them; exact by default",
                "  rastile compare old.png new.png --tolerance 2 --diff diff.png\n  rastile compare old new --report "
                "report.html");
        compare.add_option("EXPECTED", arguments_.input, "The file or folder that is right")->required()->type_name("");
        compare.add_option("ACTUAL", arguments_.second_input, "The one to judge")->required()->type_name("");
        compare
            .add_option("--diff", arguments_.diff,
                        "Write the changes in red on a faded picture; for folders, into a folder")
            ->type_name("FILE");
        add_reports(compare);
        add_settings(compare, compare_settings(), arguments_.comparison, {"Comparison"});

        CLI::App& test =
            add("test", cli::test, "Check each NAME.scene.json below DIR against NAME.golden.png, within 2 levels",
                "  rastile test scenes --report report.html\n  rastile test scenes --only chair --update");
        test.add_option("DIR", arguments_.input, "The suite")->required()->type_name("");
        test.add_option("--only", arguments_.only, "Run this case, folder or pattern; may be repeated")
            ->allow_extra_args(false)
            ->type_name("NAME");
        test.add_flag("--update", arguments_.update, "Write the golden images that are missing or fail");
        test.add_option("--failures", arguments_.failures, "Where failures leave their files (beside the golden ones)")
            ->type_name("DIR");
        test.add_flag("--unused", arguments_.unused, "List the golden files that no case uses");
        add_reports(test);
        add_settings(test, compare_settings(), arguments_.comparison);
        add_settings(test, render_settings(), arguments_.render, {"strict", "asset-root", "threads", "simd", "quiet"});
    }

    void add_reports(CLI::App& command) {
        command.add_flag("--json", arguments_.json, "Print JSON");
        command.add_option("--junit", arguments_.junit, "Write JUnit XML")->type_name("FILE");
        command.add_option("--report", arguments_.report, "Write one self-contained HTML page")->type_name("FILE");
    }

    CLI::App& add(const std::string& name, Command command, const std::string& description,
                  const std::string& examples) {
        return *app_.add_subcommand(name, description)->footer("Examples:\n" + examples)->callback([this, command] {
            chosen_ = command;
        });
    }

    CLI::Option* add_input(CLI::App& command) {
        return command
            .add_option("INPUT", arguments_.input,
                        "A glTF, FBX, OBJ, STL, PLY, 3MF, STEP, IGES, ZIP or scene file, or - for standard input")
            ->type_name("");
    }

    static void add_choice(CLI::App& command, const std::string& name, std::string& value,
                           const std::vector<std::string>& choices, const std::string& help) {
        command.add_option(name, value, fmt::format("{} ({})", help, value))
            ->check(CLI::IsMember(choices).description(""))
            ->type_name(fmt::format("{}", fmt::join(choices, "|")));
    }

    /// Adds the settings whose names or groups are in `chosen`, or all of them.
    void add_settings(CLI::App& command, std::span<const SettingInfo> known, Settings& settings,
                      Groups chosen = {}) const {
        // Adding them to every command would take a fifth of the time to start.
        const auto concerns = [&](std::string_view word) { return word == command.get_name() || word == "--describe"; };
        if (std::ranges::none_of(words_, concerns)) return;
        for (const SettingInfo& info : known) {
            if (chosen.size() > 0 && std::ranges::none_of(chosen, [&](std::string_view word) {
                    return word == info.name || word == info.group;
                }))
                continue;
            const std::string name(info.name), help(info.help);
            const auto set_text = [&settings, name](const std::string& text) { settings[name] = text; };
            const auto set_switch = [set_text](std::int64_t count) { set_text(count > 0 ? "true" : "false"); };
            const std::string flags = (name == "threads" ? "-j,--" : "--") + name;
            CLI::Option* option = info.value.empty() ? command.add_flag_function(flags, set_switch, help)
                                                     : command.add_option_function<std::string>(flags, set_text, help);
            if (detail::is_editing_setting(name)) {
                option->type_name(std::string(info.value))
                    ->multi_option_policy(CLI::MultiOptionPolicy::Join)
                    ->check([](const std::string& text) { return text.empty() ? "it needs a name" : ""; });
            } else if (info.value.ends_with(",...")) {
                option->type_name(std::string(info.value))
                    ->delimiter(',')
                    ->multi_option_policy(CLI::MultiOptionPolicy::Join);
            } else if (!info.value.empty()) {
                option->type_name(std::string(info.value))->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
            }
            option->group(std::string(info.group));
        }
    }

    CLI::App app_{"Renders 3D models to pictures and data on the CPU, with the same bytes everywhere.", "rastile"};
    std::span<char*> words_;
    cli::Arguments arguments_;
    Command chosen_ = nullptr;
    bool wants_version_ = false, is_verbose_ = false, wants_description_ = false;
};

}  // namespace

int main(int argc, char** argv) {
    platform::tune_process();
    try {
        const int status = CommandLine({argv, static_cast<std::size_t>(argc)}).run();
        if (std::fflush(stdout) != 0) throw Error("cannot write to standard output");
        return status;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "rastile: error: %s\n", detail::message_of(error));
    }
    return cli::unusable;
}
