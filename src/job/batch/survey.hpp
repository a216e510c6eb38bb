// Planning must know some things from inside the models. A model can take any time and memory, so these questions are
// put to workers, and their answers are lines of text.
#pragma once

#include "model/loader.hpp"
#include "rastile/job.hpp"

namespace rastile::detail {

struct SurveyAnswer : ModelSurvey {
    bool owns_picture = false;
    std::string fault{};  ///< Why there is no answer.

    static SurveyAnswer parse(std::string_view line);
};

/// For a question with no output: the input's files, with links resolved, and its variants. With one: whether that is
/// likely to be the input's own picture.
std::string answer_survey(const Job& question);
/// The line for a question that a worker did not live to answer.
std::string failed_survey(std::string_view cause);

/// Gives a line for each question.
using Surveyor = std::function<std::vector<std::string>(const std::vector<Job>& questions)>;

/// The `Surveyor` that asks no other process.
std::vector<std::string> survey_here(const std::vector<Job>& questions);

}  // namespace rastile::detail
