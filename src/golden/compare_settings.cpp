#include <algorithm>

#include "base/standard_floats.hpp"
#include "files/text.hpp"
#include "golden/golden_files.hpp"
#include "job/setting_values.hpp"
#include "rastile/load.hpp"

namespace rastile {

using namespace detail;

std::vector<std::string> detail::pinned_data(const Settings& comparison) {
    const SettingValues values(comparison, compare_settings());
    const std::string list = values.text("pin").value_or("");
    std::vector<std::string> names;
    for (const std::string_view name : list.empty() ? std::vector<std::string_view>() : split(list, ',')) {
        if (std::ranges::find(data_settings, name) == data_settings.end())
            values.reject("pin", "depth, normals, object-ids, triangle-ids or barycentrics, with commas between them");
        names.emplace_back(name);
    }
    return names;
}

CompareOptions make_compare_options(const Settings& settings) {
    const StandardFloats floats;
    const SettingValues values(settings, compare_settings());
    CompareOptions options{
        .tolerance = values.number_between("tolerance", 0, std::numeric_limits<double>::infinity()).value_or(0),
        .min_psnr = values.number("min-psnr"),
        .min_ssim = values.number_between("min-ssim", -1, 1),
        .ignore_antialiasing = values.flag("ignore-antialiasing").value_or(false)};
    const std::string limit = values.text("max-pixels").value_or("");
    if (limit.ends_with('%')) {
        options.max_percent = parse_number(limit.substr(0, limit.size() - 1)).value_or(-1);
        if (*options.max_percent < 0 || *options.max_percent > 100)
            values.reject("max-pixels", "a count, or a percentage from 0% to 100%");
    } else if (values.has("max-pixels") || values.has("tolerance")) {
        options.max_pixels = values.whole_number("max-pixels", 0, std::numeric_limits<int>::max()).value_or(0);
    }
    if (const auto path = values.text("mask")) options.mask = read_image(*path);
    const std::vector<double> numbers = values.list("ignore");
    const auto is_unusable = [](double number) { return number != std::floor(number) || number < 0 || number > 1e9; };
    if (numbers.size() % 4 != 0 || std::ranges::any_of(numbers, is_unusable))
        values.reject("ignore", "X,Y,W,H in whole pixels for each rectangle");
    for (std::size_t i = 0; i < numbers.size(); i += 4) {
        const glm::ivec4 box(numbers[i], numbers[i + 1], numbers[i + 2], numbers[i + 3]);
        options.ignore.push_back({box.x, box.y, box.z, box.w});
    }
    pinned_data(settings);
    return options;
}

}  // namespace rastile
