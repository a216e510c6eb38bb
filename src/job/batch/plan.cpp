// Gives each of a batch's inputs outputs that nothing else has.
#include "job/batch/plan.hpp"

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "files/text.hpp"
#include "job/batch/inputs.hpp"
#include "job/job_outputs.hpp"
#include "job/own_picture.hpp"
#include "job/setting_values.hpp"
#include "model/readers.hpp"

namespace rastile {

using namespace detail;

namespace {

class BatchPlanner {
public:
    BatchPlanner(const BatchRequest& request, const Surveyor& surveyor)
        : request_(request), surveyor_(surveyor), found_(request) {
        for (const auto& [key, input] : found_.all) inputs_.push_back({input});
    }

    SurveyedPlan plan() {
        pass_over_unreadable();
        if (request_.settings.contains("each-variant")) survey_all();
        while (settle_names()) continue;
        SurveyedPlan plan{
            {.jobs = {}, .passed_over = {found_.passed_over.begin(), found_.passed_over.end()}, .notes = found_.notes}};
        for (const auto& [input, error] : found_.refused) {
            const fs::path folder = normal_form(input).parent_path();
            const fs::path below =
                is_named_below(folder, found_.root) ? folder.lexically_relative(found_.root) : fs::path();
            const fs::path name = (below / (model_name(input) + "." + request_.format)).lexically_normal();
            plan.doomed.push_back({{input, request_.out_dir / name}, error});
        }
        for (const Input& input : inputs_) {
            if (input.role == Role::neighbour) continue;
            input.fault.empty() ? plan.jobs.push_back(job_for(input))
                                : plan.doomed.push_back({job_for(input), input.given.string() + ": " + input.fault});
        }
        return plan;
    }

private:
    using Role = BatchInput::Role;

    struct Input : BatchInput {
        bool keeps_extension = false;  ///< chair.obj gives chair.obj.png, because chair.png is taken.
        std::optional<std::vector<std::string>> variants{};
        std::string fault{};

        /// See `ModelSuffix::rank`. A file that is given by a name of no known format ranks with glTF.
        int rank() const {
            const ModelSuffix* suffix = suffix_of(given);
            const bool is_packed = to_lower(given.extension().string()) == ".gz";
            return suffix != nullptr ? std::max(suffix->rank, is_packed ? 1 : 0) : 1;
        }
    };
    /// The inputs that want one name.
    struct Claim {
        fs::path output;
        std::set<Input*> claimants;
    };
    using Claims = std::map<fs::path, Claim>;  // by `NameKeys`

    Job job_for(const Input& input) const {
        const Settings& settings = request_.settings;
        const fs::path below = input.place.lexically_relative(found_.root);
        if (input.role == Role::closed_folder) return {input.given, request_.out_dir / below, settings};
        const fs::path name = input.keeps_extension ? below : below.parent_path() / model_name(input.place);
        const bool has_frames = settings.contains("turntable") || settings.contains("fps");
        const std::string own = (request_.out_dir / name).string(), plain = own + series_marks(settings),
                          stem = plain + (has_frames ? "-{frame}" : "");
        Job job{.input = input.given,
                .output = (request_.format == "webp" ? plain : stem) + "." + request_.format,
                .settings = settings,
                .stem = own,
                .variants = input.variants};
        for (const char* setting : data_settings) {
            if (settings.contains(setting))
                job.settings[setting] = stem + "." + fs::path(settings.at(setting)).filename().string();
        }
        return job;
    }

    Claims find_claims() {
        Claims claims;
        for (Input& input : inputs_) {
            if (input.role == Role::closed_folder) continue;
            for (const JobOutputs& outputs : planned_outputs(job_for(input))) {
                for (int frame = 0; frame < outputs.frames; ++frame) {
                    for (const fs::path& output : outputs.paths(frame)) {
                        if (frame == 0 || frame + 1 == outputs.frames || is_read(output))
                            claims.try_emplace(key_of_(normal_form(output)), Claim{output, {}})
                                .first->second.claimants.insert(&input);
                    }
                }
            }
        }
        return claims;
    }

    /// Lengthens the names that collide. Returns whether there were any.
    bool settle_names() {
        const Claims claims = find_claims();
        const std::set<fs::path> own_pictures = find_own_pictures(claims);
        std::set<Input*> losers;
        for (const auto& [key, claim] : claims) {
            const auto& [output, claimants] = claim;
            const bool is_last_resort = std::ranges::all_of(claimants, &Input::keeps_extension);
            const bool is_taken =
                is_read(output) || own_pictures.contains(output) || (!is_last_resort && may_be_read(output));
            if (claimants.size() == 1 && !is_taken) continue;
            if (is_last_resort) {
                refuse(claim, is_taken);
                continue;
            }
            const int best = (*std::ranges::min_element(claimants, {}, &Input::rank))->rank();
            const bool has_winner = !is_taken && std::ranges::count(claimants, best, &Input::rank) == 1 &&
                                    std::ranges::none_of(claimants, &Input::keeps_extension);
            for (Input* input : claimants) {
                if (!(has_winner && input->rank() == best)) losers.insert(input);
            }
        }
        for (Input* input : losers) input->keeps_extension = true;
        return !losers.empty();
    }

    /// Of inputs whose names differ only in letter case, the first keeps its output.
    static void refuse(const Claim& claim, bool is_taken) {
        const std::string output = claim.output.string();
        if (is_taken) fail("{}: it is an input, and is not overwritten; write to another folder", output);
        const Input* first = *claim.claimants.begin();
        for (Input* other : claim.claimants) {
            if (other != first)
                other->fault = fmt::format("its output would be {}, which is that of {}; rename one of them", output,
                                           first->given.string());
        }
    }

    std::vector<SurveyAnswer> ask(const std::vector<std::pair<Input*, fs::path>>& questions) const {
        std::vector<Job> jobs;
        jobs.reserve(questions.size());
        for (const auto& [input, picture] : questions) jobs.push_back({input->given, picture, request_.settings});
        std::vector<SurveyAnswer> answers;
        for (const std::string& line : jobs.empty() ? std::vector<std::string>() : surveyor_(jobs)) {
            const std::string& fault = answers.emplace_back(SurveyAnswer::parse(line)).fault;
            if (!fault.empty()) questions.at(answers.size() - 1).first->fault = fault;
        }
        return answers;
    }

    std::set<fs::path> find_own_pictures(const Claims& claims) const {
        std::vector<std::pair<Input*, fs::path>> questions;
        for (const auto& [key, claim] : claims) {
            for (Input* input : claim.claimants) {
                std::error_code error;
                if (input->fault.empty() &&
                    to_lower(claim.output.stem().string()) == to_lower(model_name(input->given)) &&
                    fs::is_regular_file(input->given, error) && may_be_own_picture(claim.output, input->given))
                    questions.emplace_back(input, claim.output);
            }
        }
        std::set<fs::path> pictures;
        for (std::size_t i = 0; const SurveyAnswer& answer : ask(questions)) {
            if (answer.owns_picture) pictures.insert(questions[i].second);
            ++i;
        }
        return pictures;
    }

    /// A folder may hold archives of anything, and CAD files that this build has no module for.
    void pass_over_unreadable() {
        std::vector<std::pair<Input*, fs::path>> questions;
        for (Input& input : inputs_) {
            const std::string_view format = suffix_of(input.given) != nullptr ? suffix_of(input.given)->format : "";
            if (!input.is_named && input.role != Role::closed_folder &&
                (format == "ZIP" || format == "STEP" || format == "IGES"))
                questions.emplace_back(&input, fs::path());
        }
        std::set<fs::path> unreadable;
        for (std::size_t i = 0; const SurveyAnswer& answer : ask(questions)) {
            const Input& input = *questions[i++].first;
            if (answer.unreadable.empty()) continue;
            unreadable.insert(input.given);
            if (input.role != Role::model) continue;
            found_.passed_over.insert(input.given);
            add_warning(found_.notes, {fmt::format("passed-over-{}", suffix_of(input.given)->format),
                                       answer.unreadable + "; it is passed over", ""});
        }
        std::erase_if(inputs_, [&](const Input& input) { return unreadable.contains(input.given); });
    }

    void survey_all() {
        std::vector<std::pair<Input*, fs::path>> questions;
        for (Input& input : inputs_) {
            if (input.role != Role::closed_folder) questions.emplace_back(&input, fs::path());
        }
        std::set<fs::path>& files = read_files_.emplace();
        for (std::size_t i = 0; SurveyAnswer & answer : ask(questions)) {
            for (const fs::path& file : answer.files) files.insert(key_of_(file));
            if (request_.settings.contains("each-variant")) questions[i].first->variants = std::move(answer.variants);
            has_unknown_files_ |= !answer.fault.empty();
            ++i;
        }
    }

    /// Whether any of the models reads this file. They are only searched once an output is found to exist.
    bool is_read(const fs::path& output) {
        std::error_code error;
        if (!fs::exists(output, error)) return false;
        if (!read_files_) survey_all();
        return read_files_.value().contains(key_of_(resolved(output)));
    }

    /// Whether it could be a texture of a model that could not be searched.
    bool may_be_read(const fs::path& output) const {
        std::error_code error;
        if (!has_unknown_files_ || output.extension() == ".npy" || !fs::is_regular_file(output, error)) return false;
        // Any WebP could be a render, so only its place tells.
        return !may_be_a_render(output) || (output.extension() == ".webp" && is_inside(found_.root, request_.out_dir));
    }

    const BatchRequest& request_;
    const Surveyor& surveyor_;
    BatchInputs found_;
    std::vector<Input> inputs_;
    NameKeys key_of_;
    std::optional<std::set<fs::path>> read_files_;
    bool has_unknown_files_ = false;
};

}  // namespace

SurveyedPlan detail::plan_surveyed_batch(const BatchRequest& request, const Surveyor& surveyor) {
    if (request.format != "png" && request.format != "jpg" && request.format != "webp")
        fail("--format takes png|jpg|webp, not '{}'", printable(request.format));
    check_settings(request.settings);
    // A file that the settings name and that cannot be read is reported once, not for each input.
    const LoadOptions options = make_load_options(request.settings);
    ThreadPool(options.threads).run([&] {
        if (!options.texture.empty()) Loader{options, Assets(nullptr, {})}.require_texture(options.texture);
        make_render_options(request.settings);
    });
    const StaleListings listings;
    return BatchPlanner(request, surveyor).plan();
}

BatchPlan plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings,
                     std::string_view format, const fs::path& root) {
    SurveyedPlan plan = plan_surveyed_batch({inputs, {}, out_dir, settings, std::string(format), root}, survey_here);
    if (!plan.doomed.empty()) throw Error(plan.doomed.front().error);
    return {std::move(plan.jobs), std::move(plan.passed_over), std::move(plan.notes)};
}

BatchPlan plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings,
                     std::string_view format) {
    return plan_batch(inputs, out_dir, settings, format, {});
}

std::vector<Job> plan_batch(const std::vector<fs::path>& inputs, const fs::path& out_dir, const Settings& settings) {
    return plan_batch(inputs, out_dir, settings, "png").jobs;
}

}  // namespace rastile
