#include "job/batch/survey.hpp"

#include "base/error_message.hpp"
#include "base/fail.hpp"
#include "files/names.hpp"
#include "files/text.hpp"
#include "job/own_picture.hpp"

namespace rastile::detail {
namespace {

// The first letter of each word of an answer.
constexpr char file_word = 'f', variant_word = 'v', picture_word = 'p', unreadable_word = 'u', fault_word = '!';

std::string survey_word(char kind, std::string_view text) {
    std::string word{kind};
    for (const unsigned char c : text)
        word += c > ' ' && c < 0x7F && c != '%' ? std::string(1, static_cast<char>(c)) : fmt::format("%{:02X}", c);
    return word + ' ';
}

}  // namespace

SurveyAnswer SurveyAnswer::parse(std::string_view line) {
    SurveyAnswer answer;
    for (std::string_view word; !(word = take_word(line)).empty();) {
        const std::string text = percent_decoded(word.substr(1));
        if (word[0] == file_word) answer.files.insert(text);
        if (word[0] == variant_word) answer.variants.push_back(text);
        if (word[0] == picture_word) answer.owns_picture = true;
        if (word[0] == unreadable_word) answer.unreadable = text;
        if (word[0] == fault_word) answer.fault = text;
    }
    return answer;
}

std::string failed_survey(std::string_view cause) { return survey_word(fault_word, cause); }

std::string answer_survey(const Job& question) try {
    const StaleListings listings;
    const LoadOptions options = make_load_options(question.settings);
    if (!question.output.empty()) {
        const auto load = [&] { return load_scene(question.input, options); };
        return is_likely_own_picture(question.output, question.input, load) ? survey_word(picture_word, "") : "";
    }
    const ModelSurvey survey = survey_model(question.input, options);
    std::string line = survey.unreadable.empty() ? "" : survey_word(unreadable_word, survey.unreadable);
    for (const fs::path& file : survey.files) line += survey_word(file_word, resolved(file).string());
    for (const std::string& variant : survey.variants) line += survey_word(variant_word, variant);
    return line;
} catch (const std::exception& error) {
    return failed_survey(message_of(error));
}

std::vector<std::string> survey_here(const std::vector<Job>& questions) {
    std::vector<std::string> lines(questions.size());
    ThreadPool(make_load_options(questions.front().settings).threads).run([&] {
        parallel_for(lines.size(), 1, [&](std::size_t index) { lines[index] = answer_survey(questions[index]); });
    });
    return lines;
}

}  // namespace rastile::detail
