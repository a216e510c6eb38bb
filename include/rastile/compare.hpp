#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "rastile/settings.hpp"

namespace rastile {

/// By default, images must be equal. Alpha counts, but colour under zero alpha does not.
struct CompareOptions {
    /// A pixel differs if any channel is off by more than this: levels of 255, or the data's own units.
    /// A difference in colour counts by the greater of the two alphas.
    double tolerance = 0;
    /// How many pixels may differ, as a count or as a percentage of those compared. If neither is given: none, or
    /// any number if `min_psnr` or `min_ssim` is given.
    std::optional<std::size_t> max_pixels{};
    std::optional<double> max_percent{};
    std::optional<double> min_psnr{}, min_ssim{};
    /// A pixel on an edge does not differ if it is a blend of the same neighbours in both images.
    bool ignore_antialiasing = false;
    /// Of the images' size. Its opaque pixels that are nearer white than black are ignored.
    std::optional<Image> mask{};
    std::vector<PixelRect> ignore{};  ///< These are ignored too.
};

struct RASTILE_API Comparison {
    bool passed = false;
    /// Width, height and channels. If they differ, nothing below is measured, but for `diff`.
    glm::ivec3 expected_size{0}, actual_size{0};

    std::size_t differing_pixels = 0, compared_pixels = 0;
    PixelRect differing_box;
    double worst_difference = 0;  ///< In one channel, whatever the tolerance.
    glm::ivec2 worst_pixel{0};
    /// In dB; infinite for equal images. Like SSIM, it covers RGB, and alpha too unless both images are opaque.
    /// For data, the peak is the range of the expected values.
    double psnr = 0;
    double ssim = 0;  ///< As scikit-image computes it by default: 7×7 uniform windows, averaged over the channels.
    Image diff;       ///< Differing pixels in red, on the expected picture faded.

    bool same_size() const { return expected_size == actual_size; }
    /// One line that says what differed.
    std::string summary() const;
};

RASTILE_API Comparison compare(const Image& expected, const Image& actual, const CompareOptions& options = {});
RASTILE_API Comparison compare(const DataImage<float>& expected, const DataImage<float>& actual,
                               const CompareOptions& options = {});
RASTILE_API Comparison compare(const DataImage<std::int32_t>& expected, const DataImage<std::int32_t>& actual,
                               const CompareOptions& options = {});
/// Two images, or two .npy arrays. Throws if one cannot be read.
RASTILE_API Comparison compare_files(const std::filesystem::path& expected, const std::filesystem::path& actual,
                                     const CompareOptions& options = {});

/// The flags of `rastile compare` and `rastile test` that judge a difference, and the options that they give.
RASTILE_API std::span<const SettingInfo> compare_settings();
RASTILE_API CompareOptions make_compare_options(const Settings& settings);

}  // namespace rastile
