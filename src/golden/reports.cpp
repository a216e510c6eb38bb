#include <algorithm>

#include "base/fail.hpp"
#include "files/base64.hpp"
#include "files/files.hpp"
#include "golden/markup.hpp"
#include "golden/report_page.hpp"
#include "image/decoders.hpp"
#include "image/encoders.hpp"
#include "image/npy.hpp"
#include "rastile/golden.hpp"
#include "rastile/load.hpp"
#include "rastile/write.hpp"

namespace rastile {

using namespace detail;
using Status = GoldenResult::Status;

namespace {

std::ptrdiff_t count(const std::vector<GoldenResult>& results, Status status) {
    return std::ranges::count(results, status, &GoldenResult::status);
}

/// Any image or array, as a PNG that a browser shows.
std::string displayable(const fs::path& path) try {
    std::string bytes = read_file(path);
    if (is_png(bytes)) return bytes;
    if (!is_npy(bytes)) return encode_png(decode_image(bytes));
    const DataImage<ExactNumber> exact = decode_npy(bytes);
    const auto as = [&]<class T>(T /*kind*/) {
        DataImage<T> data{exact.width, exact.height, exact.channels, {}};
        for (const ExactNumber& number : exact.values) data.values.push_back(static_cast<T>(number.rounded));
        return encode_png(visualize(data));
    };
    if (exact.channels != 1 && exact.channels != 3) return {};
    return exact.channels == 1 && std::ranges::all_of(exact.values, &ExactNumber::is_int32) ? as(std::int32_t())
                                                                                            : as(float());
} catch (const Error&) {
    return {};  // the case's message has the cause
}

/// For the page's script, which outlines and magnifies what differs.
std::string difference_attributes(const GoldenResult& result) {
    if (result.diff.empty() || !result.comparison || result.comparison->differing_box.empty()) return {};
    const PixelRect& box = result.comparison->differing_box;
    return fmt::format(R"( data-box="{},{},{},{}")", box.x, box.y, box.width, box.height);
}

std::string figure(const fs::path& path, std::string_view role, std::string_view caption) {
    if (path.empty()) return {};
    return fmt::format(
        R"(<figure class="{0}"><figcaption>{1}</figcaption><div class="frame"><div class="stage"><img alt="{1}" src="data:image/png;base64,{2}"></div></div></figure>)",
        role, caption, to_base64(displayable(path)));
}

std::string approval_command(const GoldenResult& result, const fs::path& folder, const SuiteOptions& options) {
    if (!result.approval.empty()) return result.approval;
    const std::string place = (folder.string().starts_with('-') ? "." / folder : folder).string();
    std::string command = fmt::format("rastile test {} --only={} --update", shell_word(place), shell_word(result.name));
    for (const Settings* settings : {&options.comparison, &options.render}) {
        for (const auto& [name, value] : *settings) command += fmt::format(" --{}={}", name, shell_word(value));
    }
    return command;
}

std::string describe_case(const GoldenResult& result, const fs::path& folder, const SuiteOptions& options) {
    constexpr std::array labels{"passed", "updated", "failed", "broken"};
    std::string html = fmt::format(
        R"(<details class="case {0}"{1}><summary><span class="status">{0}</span> <span class="name">{2}</span></summary><pre class="message">{3}</pre>)",
        labels.at(static_cast<std::size_t>(result.status)), result.ok() ? "" : " open", escape_markup(result.name),
        escape_markup(result.message));
    if (!result.golden.empty() || !result.actual.empty()) {
        html += fmt::format(R"(<div class="pictures" data-mode="side"{}>{}{}{}</div>)", difference_attributes(result),
                            figure(result.golden, "golden", "Golden"), figure(result.actual, "actual", "Actual"),
                            figure(result.diff, "diff", "Difference"));
    }
    if (!result.actual.empty())
        html += fmt::format(R"(<p class="approve">To approve: <code>{}</code></p>)",
                            escape_markup(approval_command(result, folder, options)));
    return html + "</details>\n";
}

}  // namespace

void write_junit(const fs::path& path, const std::vector<GoldenResult>& results) {
    std::string cases;
    double seconds = 0;
    for (const GoldenResult& result : results) {
        seconds += result.seconds;
        cases += fmt::format(R"(    <testcase classname="rastile" name="{}" time="{:.3f}">)",
                             escape_markup(result.name), result.seconds);
        if (!result.ok()) {
            cases += fmt::format(
                R"(<{0} message="{1}">{2}</{0}>)", result.status == Status::failed ? "failure" : "error",
                escape_markup(result.message.substr(0, result.message.find('\n'))), escape_markup(result.message));
        }
        cases += "</testcase>\n";
    }
    const std::string totals = fmt::format(R"(tests="{}" failures="{}" errors="{}" time="{:.3f}")", results.size(),
                                           count(results, Status::failed), count(results, Status::broken), seconds);
    write_file(path, fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite "
                                 "name=\"rastile\" {0}>\n{1}  </testsuite>\n</testsuites>\n",
                                 totals, cases));
}

void write_report(const fs::path& path, const std::vector<GoldenResult>& results, const fs::path& folder,
                  const SuiteOptions& options) {
    std::vector<GoldenResult> ordered = results;
    std::ranges::stable_sort(ordered, std::greater(), &GoldenResult::status);
    const std::ptrdiff_t passed = std::ranges::count_if(results, &GoldenResult::ok);
    std::string body = fmt::format("<h1>{} failed, {} passed</h1>\n<p class=\"folder\">{}</p>\n",
                                   std::ssize(results) - passed, passed, escape_markup(folder.string()));
    for (const GoldenResult& result : ordered) body += describe_case(result, folder, options);

    std::string page(report_page);
    constexpr std::string_view slot = "<!-- cases -->";
    write_file(path, page.replace(page.find(slot), slot.size(), body));
}

}  // namespace rastile
