#include "rastile/compare.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "base/srgb.hpp"
#include "base/standard_floats.hpp"
#include "files/files.hpp"
#include "image/codecs.hpp"
#include "image/decoders.hpp"
#include "image/encoders.hpp"
#include "image/npy.hpp"
#include "rastile/limits.hpp"

namespace rastile {

using namespace detail;

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr glm::u8vec4 differing_color{255, 0, 0, 255};
constexpr double finest_step = 1.0 / 257;  // of a 16-bit picture, in levels of 255

/// Equal infinities, and two NaNs, do not differ. A NaN and a number differ without bound.
double difference(double a, double b) {
    if (a == b || (std::isnan(a) && std::isnan(b))) return 0;
    return std::isnan(a - b) ? infinity : std::abs(a - b);
}

double difference(const ExactNumber& a, const ExactNumber& b) {
    return a.rest == b.rest ? difference(a.rounded, b.rounded) : difference(a.rounded - b.rounded, b.rest - a.rest);
}

double approximately(double value) { return value; }
double approximately(const ExactNumber& value) { return value.rounded; }

void check_options(const CompareOptions& options) {
    if (!(options.tolerance >= 0)) fail("the tolerance must be 0 or more, not {}", options.tolerance);
    for (const std::optional<double>& limit : {options.max_percent, options.min_psnr, options.min_ssim}) {
        if (limit && std::isnan(*limit)) fail("a limit of the comparison is NaN");
    }
    if (options.mask) check_pixels(*options.mask, "the mask");
}

/// The mean structural similarity (Wang, Bovik, Sheikh and Simoncelli, 2004) over all whole windows.
/// Equal infinities and NaNs count as zeros. A window in which only one image has such a value scores 0.
template <class T>
double structural_similarity(const DataImage<T>& a, const DataImage<T>& b, double peak) {
    const int side = std::min({7, a.width, a.height});
    const int rows = a.height - side + 1, columns = a.width - side + 1;
    const double n = side * side, c1 = 0.0001 * peak * peak, c2 = 0.0009 * peak * peak;
    std::vector<double> row_totals(rows);
    parallel_for(rows, 8, [&](std::size_t row) {
        // Sums of a, b, a² + b² and ab: first down each column, and then across the window.
        std::vector<glm::dvec4> sums(a.width);
        for (int channel = 0; channel < a.channels; ++channel) {
            std::ranges::fill(sums, glm::dvec4(0));
            for (int y = static_cast<int>(row), end = y + side; y < end; ++y) {
                for (int x = 0; x < a.width; ++x) {
                    const double p = approximately(a.at(x, y, channel)), q = approximately(b.at(x, y, channel));
                    if (std::isfinite(p + q) || difference(p, q) != 0)
                        sums[x] += glm::dvec4(p, q, p * p + q * q, p * q);
                }
            }
            for (auto first = sums.begin(); first != sums.begin() + columns; ++first) {
                const glm::dvec4 mean = std::accumulate(first, first + side, glm::dvec4(0)) / n;
                const double squares = mean.x * mean.x + mean.y * mean.y, product = mean.x * mean.y,
                             unbias = n / std::max(n - 1, 1.0);
                const double score = (2 * product + c1) * (2 * unbias * (mean.w - product) + c2) /
                                     ((squares + c1) * (unbias * (mean.z - squares) + c2));
                if (std::isfinite(score)) row_totals[row] += score;
            }
        }
    });
    return std::accumulate(row_totals.begin(), row_totals.end(), 0.0) / rows / columns / a.channels;
}

/// What values mean beyond their numbers.
struct Scale {
    double peak;                      ///< The range that they can have.
    bool has_straight_alpha = false;  ///< A fourth channel tells how much of the other three shows.
};

template <class T>
class Comparer {
public:
    Comparer(const DataImage<T>& expected, DataImage<T> actual, const CompareOptions& options, const Scale& scale)
        : expected_(expected),
          actual_(std::move(actual)),
          options_(options),
          peak_(scale.peak),
          weighs_by_alpha_(scale.has_straight_alpha && expected.channels == 4) {}

    void measure(Comparison& result) {
        const Image* mask = options_.mask ? &*options_.mask : nullptr;
        if (mask != nullptr && (mask->width != expected_.width || mask->height != expected_.height)) {
            fail("the mask is {}x{}, but the images are {}x{}", mask->width, mask->height, expected_.width,
                 expected_.height);
        }
        result.compared_pixels = std::size_t{1} * expected_.width * expected_.height -
                                 (mask != nullptr || !options_.ignore.empty() ? apply(mask) : 0);
        result.diff = Image(expected_.width, expected_.height);
        glm::ivec2 first(expected_.width, expected_.height), last(-1);
        for (int y = 0; y < expected_.height; ++y) {
            for (int x = 0; x < expected_.width; ++x) {
                const bool differs = measure_pixel(x, y, result);
                result.diff.set(x, y, differs ? differing_color : faded(x, y));
                if (differs) ++result.differing_pixels, first = glm::min(first, {x, y}), last = glm::max(last, {x, y});
            }
        }
        if (result.differing_pixels > 0)
            result.differing_box = {first.x, first.y, last.x - first.x + 1, last.y - first.y + 1};
        const double values = static_cast<double>(result.compared_pixels) * expected_.channels;
        result.psnr = squared_error_ == 0 ? infinity : 10 * std::log10(peak_ * peak_ * values / squared_error_);
        result.ssim = squared_error_ == 0 ? 1 : structural_similarity(expected_, actual_, peak_);
    }

private:
    bool is_ignored(const Image* mask, int x, int y) const {
        const glm::u8vec4 color = mask != nullptr ? mask->at(x, y) : glm::u8vec4(0);
        const auto holds = [&](const PixelRect& box) {
            return x >= box.x && y >= box.y && x - std::int64_t{box.x} < box.width &&
                   y - std::int64_t{box.y} < box.height;
        };
        return (color.a >= 128 && std::max({color.r, color.g, color.b}) >= 128) ||
               std::ranges::any_of(options_.ignore, holds);
    }

    /// Makes ignored pixels equal, and counts them.
    std::size_t apply(const Image* mask) {
        std::size_t masked = 0;
        for (std::size_t pixel = 0; pixel < expected_.values.size() / expected_.channels; ++pixel) {
            if (!is_ignored(mask, static_cast<int>(pixel % expected_.width), static_cast<int>(pixel / expected_.width)))
                continue;
            std::copy_n(&expected_.values[pixel * expected_.channels], expected_.channels,
                        &actual_.values[pixel * expected_.channels]);
            ++masked;
        }
        return masked;
    }

    bool measure_pixel(int x, int y, Comparison& result) {
        const double shown =
            weighs_by_alpha_
                ? std::max(approximately(expected_.at(x, y, 3)), approximately(actual_.at(x, y, 3))) / peak_
                : 1;
        double worst = 0;
        for (int channel = 0; channel < expected_.channels; ++channel) {
            const double error = difference(expected_.at(x, y, channel), actual_.at(x, y, channel));
            // However faint, it still counts as one step, so a tolerance of 0 lets nothing through.
            worst = std::max(worst, channel == 3 ? error : std::max(error * shown, std::min(error, finest_step)));
            squared_error_ += error * error;
        }
        if (worst > result.worst_difference) result.worst_difference = worst, result.worst_pixel = {x, y};
        return worst > options_.tolerance &&
               !(options_.ignore_antialiasing && (is_antialiasing(x, y) || is_thin_line(x, y)));
    }

    /// The least and the greatest of a pixel's eight neighbours.
    static glm::dvec2 range_around(const DataImage<T>& image, int x, int y, int channel) {
        glm::dvec2 range(infinity, -infinity);
        for (int j = std::max(y - 1, 0); j <= std::min(y + 1, image.height - 1); ++j) {
            for (int i = std::max(x - 1, 0); i <= std::min(x + 1, image.width - 1); ++i) {
                const double value = approximately(image.at(i, j, channel));
                if (i != x || j != y) range = {std::min(range.x, value), std::max(range.y, value)};
            }
        }
        return range;
    }

    /// Each image's pixel lies within the range of its neighbours in both, and in one of them it is a true blend of
    /// a visible edge. A dot is therefore still a difference, and so is a hard edge that moved.
    bool is_antialiasing(int x, int y) const {
        bool is_blend = false;
        for (int channel = 0; channel < expected_.channels; ++channel) {
            const glm::dvec2 a = range_around(expected_, x, y, channel), b = range_around(actual_, x, y, channel);
            const double p = approximately(expected_.at(x, y, channel)), q = approximately(actual_.at(x, y, channel)),
                         slack = options_.tolerance + peak_ / 32;
            const auto fits = [&](double value, const glm::dvec2& range, double own) {
                return value >= std::min(range.x, own) - slack && value <= std::max(range.y, own) + slack;
            };
            const auto blends = [&](double value, const glm::dvec2& range) {
                return range.y - range.x > peak_ / 16 && value > range.x && value < range.y;
            };
            if (!fits(p, b, q) || !fits(q, a, p)) return false;
            is_blend |= blends(p, a) || blends(q, b);
        }
        return is_blend;
    }

    /// The core of a thin line, or its faint fringe, is no blend of its neighbours. It is excused if it changed by a
    /// small share of the contrast around it, the ink there stayed the same, and it is no lone dot.
    bool is_thin_line(int x, int y) const {
        double contrast = 0, change = 0, ink_change = 0;
        for (int channel = 0; channel < expected_.channels; ++channel) {
            const glm::dvec2 a = range_around(expected_, x, y, channel), b = range_around(actual_, x, y, channel);
            contrast = std::max(contrast, std::min(a.y - a.x, b.y - b.x));
            change = std::max(change, difference(expected_.at(x, y, channel), actual_.at(x, y, channel)));
            double ink = 0;
            for (int j = std::max(y - 1, 0); j <= std::min(y + 1, expected_.height - 1); ++j) {
                for (int i = std::max(x - 1, 0); i <= std::min(x + 1, expected_.width - 1); ++i)
                    ink += approximately(expected_.at(i, j, channel)) - approximately(actual_.at(i, j, channel));
            }
            ink_change = std::max(ink_change, std::abs(ink));
        }
        return contrast > peak_ / 16 && change <= contrast / 4 && ink_change <= contrast / 3;
    }

    glm::u8vec4 faded(int x, int y) const {
        const int colors = std::min(expected_.channels, 3);
        double level = 0;
        for (int channel = 0; channel < colors; ++channel)
            level += std::abs(approximately(expected_.at(x, y, channel))) / (colors * peak_);
        const bool is_clear = expected_.channels == 4 && approximately(expected_.at(x, y, 3)) == 0;
        return {glm::u8vec3(static_cast<std::uint8_t>(level < 1 && !is_clear ? 175 + 80 * level : 255)), 255};
    }

    const DataImage<T>& expected_;
    DataImage<T> actual_;
    const CompareOptions& options_;
    double peak_, squared_error_ = 0;
    bool weighs_by_alpha_;
};

template <class T>
DataImage<T> top_left_part(const DataImage<T>& image, const glm::ivec2& size) {
    DataImage<T> part{size.x, size.y, image.channels, {}};
    for (std::size_t y = 0; std::cmp_less(y, size.y); ++y)
        std::copy_n(&image.values[y * image.width * image.channels], size.x * image.channels,
                    std::back_inserter(part.values));
    return part;
}

/// With their top-left corners together. Whatever only one of them covers differs.
template <class T>
Image diff_of_sizes(const DataImage<T>& expected, const DataImage<T>& actual, const CompareOptions& options,
                    const Scale& scale) {
    const glm::ivec2 first(expected.width, expected.height), second(actual.width, actual.height);
    const glm::ivec2 common = expected.channels == actual.channels ? glm::min(first, second) : glm::ivec2(0),
                     whole = glm::max(first, second);
    if (!has_its_size(expected) || !has_its_size(actual) || std::max(whole.x, whole.y) > limits::image_side) return {};
    Comparison shared;
    const CompareOptions plain{.tolerance = options.tolerance};
    if (common.x > 0)
        Comparer(top_left_part(expected, common), top_left_part(actual, common), plain, scale).measure(shared);
    Image diff(whole.x, whole.y);
    for (int y = 0; y < whole.y; ++y) {
        for (int x = 0; x < whole.x; ++x)
            diff.set(x, y, x < common.x && y < common.y ? shared.diff.at(x, y) : differing_color);
    }
    return diff;
}

/// Rounded once, so that it equals a limit that is written as the same decimal.
double differing_percent(const Comparison& result) {
    if (result.differing_pixels == 0) return 0;
    return 100.0 * static_cast<double>(result.differing_pixels) / static_cast<double>(result.compared_pixels);
}

bool passes(const Comparison& result, const CompareOptions& options) {
    const bool has_count_limit = options.max_pixels || options.max_percent,
               has_score_limit = options.min_psnr || options.min_ssim;
    return (has_count_limit || has_score_limit || result.differing_pixels == 0) &&
           result.differing_pixels <= options.max_pixels.value_or(result.differing_pixels) &&
           differing_percent(result) <= options.max_percent.value_or(100) &&
           result.psnr >= options.min_psnr.value_or(-infinity) && result.ssim >= options.min_ssim.value_or(-infinity);
}

template <class T>
Comparison compare_values(const DataImage<T>& expected, DataImage<T> actual, const CompareOptions& options,
                          const Scale& scale) {
    check_options(options);
    Comparison result;
    result.expected_size = {expected.width, expected.height, expected.channels};
    result.actual_size = {actual.width, actual.height, actual.channels};
    if (!result.same_size()) {
        result.diff = diff_of_sizes(expected, actual, options, scale);
        return result;
    }
    if (!has_its_size(expected) || !has_its_size(actual))
        fail("an image to compare is empty, or its pixels do not match its size");
    Comparer(expected, std::move(actual), options, scale).measure(result);
    result.passed = passes(result, options);
    return result;
}

template <class T>
Comparison compare_data(const DataImage<T>& expected, const DataImage<T>& actual, const CompareOptions& options) {
    double least = infinity, most = -infinity;
    for (const T& exact : expected.values) {
        const double value = approximately(exact);
        if (!std::isfinite(value)) continue;
        least = std::min(least, value);
        most = std::max(most, value);
    }
    return compare_values(expected, actual, options, {most > least ? most - least : 1});
}

/// The channels that count, with no colour under zero alpha.
template <class T>
DataImage<T> visible_channels(int width, int height, const std::vector<T>& rgba, int channels) {
    DataImage<T> data{width, height, channels, std::vector<T>(rgba.size() / 4 * channels)};
    for (std::size_t pixel = 0; pixel < rgba.size() / 4; ++pixel) {
        if (rgba[4 * pixel + 3] != 0) std::copy_n(&rgba[4 * pixel], channels, &data.values[pixel * channels]);
    }
    return data;
}

/// RGBA with every bit that the file has, in levels of 255.
DataImage<float> levels_of(std::string_view bytes) {
    const Pixels pixels = decode_pixels(bytes);
    const PixelFormat& format = pixels.format;
    DataImage<float> levels{format.width, format.height, 4, {}};
    levels.values.reserve(4 * format.pixel_count());
    pixels.for_each_row([&](int /*y*/, const std::uint8_t* row) {
        for (int i = 0; i < 4 * format.width; ++i)
            levels.values.push_back(static_cast<float>(format.read(row, i / 4, i % 4)) / 257);
    });
    return levels;
}

/// The sRGB curve goes on past white, so that bright values count too.
DataImage<float> levels_of_exr(std::string_view bytes) {
    DataImage<float> levels = codec<ExrCodec>().decode(bytes);
    for (std::size_t i = 0; i < levels.values.size(); ++i) {
        float& value = levels.values[i];
        if (std::isfinite(value))
            value = static_cast<float>(255 * (i % 4 == 3 || value < 0 ? value : linear_to_srgb(value)));
    }
    return levels;
}

template <bool HasStraightAlpha>
Comparison compare_levels(const DataImage<float>& a, const DataImage<float>& b, CompareOptions options) {
    check_options(options);
    options.tolerance += 1e-4;  // for the rounding to levels, which is far less than a 16-bit step
    int channels = 3;
    for (const std::vector<float>* rgba : {&a.values, &b.values}) {
        for (std::size_t alpha = 3; alpha < rgba->size(); alpha += 4) channels = (*rgba)[alpha] < 255 ? 4 : channels;
    }
    return compare_values(visible_channels(a.width, a.height, a.values, channels),
                          visible_channels(b.width, b.height, b.values, channels), options, {255, HasStraightAlpha});
}

}  // namespace

Comparison compare(const Image& expected, const Image& actual, const CompareOptions& options) {
    const StandardFloats floats;
    const int channels = is_opaque(expected) && is_opaque(actual) ? 3 : 4;
    return compare_values(visible_channels(expected.width, expected.height, expected.pixels, channels),
                          visible_channels(actual.width, actual.height, actual.pixels, channels), options, {255, true});
}

Comparison compare(const DataImage<float>& expected, const DataImage<float>& actual, const CompareOptions& options) {
    const StandardFloats floats;
    return compare_data(expected, actual, options);
}

Comparison compare(const DataImage<std::int32_t>& expected, const DataImage<std::int32_t>& actual,
                   const CompareOptions& options) {
    const StandardFloats floats;
    return compare_data(expected, actual, options);
}

Comparison compare_files(const fs::path& expected, const fs::path& actual, const CompareOptions& options) {
    const StandardFloats floats;
    const std::string first = read_file(expected), second = read_file(actual);
    if (is_npy(first) != is_npy(second))
        fail("{} and {}: a .npy array cannot be compared with an image", expected.string(), actual.string());
    const auto compare_as = [&](auto decode, auto judge) {
        const auto a = naming(expected.string(), [&] { return decode(first); });
        return judge(a, naming(actual.string(), [&] { return decode(second); }), options);
    };
    if (is_npy(first)) return compare_as(decode_npy, compare_data<ExactNumber>);
    if (is_exr(first) && is_exr(second)) return compare_as(levels_of_exr, compare_levels<false>);
    Comparison result = compare_as(levels_of, compare_levels<true>);
    if (result.passed && first != second && (is_animated(first) || is_animated(second)))
        fail("{} and {}: these animations differ, but only their first frames can be compared", expected.string(),
             actual.string());
    return result;
}

std::string Comparison::summary() const {
    const StandardFloats floats;
    if (!same_size()) {
        const auto text = [&](const glm::ivec3& size) {
            return fmt::format("{}x{}{}", size.x, size.y,
                               expected_size.z != actual_size.z ? fmt::format("x{}", size.z) : "");
        };
        return fmt::format("the sizes differ: expected {}, actual {}", text(expected_size), text(actual_size));
    }
    if (compared_pixels == 0) return "nothing was compared: every pixel is masked or ignored";
    if (worst_difference == 0) return fmt::format("identical: 0 of {} pixels differ", compared_pixels);
    std::string text = fmt::format("{} of {} pixels differ", differing_pixels, compared_pixels);
    if (differing_pixels > 0) {
        text += fmt::format(" ({:.3g}%), in a box of {}x{} at ({}, {})", differing_percent(*this), differing_box.width,
                            differing_box.height, differing_box.x, differing_box.y);
    }
    return text + fmt::format("; worst by {:.6g} at ({}, {}); PSNR {:.2f} dB, SSIM {:.5f}", worst_difference,
                              worst_pixel.x, worst_pixel.y, psnr, ssim);
}

}  // namespace rastile
