#pragma once

#include <glm/vec3.hpp>

#include <array>

#include "files/numbers.hpp"
#include "rastile/image.hpp"
#include "rastile/settings.hpp"

namespace rastile::detail {

/// Reads settings as typed values. An absent one gives nothing, and an unusable one throws, naming its flag.
class SettingValues {
public:
    /// Throws if a name is not in `known`.
    SettingValues(const Settings& settings, std::span<const SettingInfo> known);

    bool has(const std::string& name) const { return settings_.contains(name); }
    std::optional<std::string> text(const std::string& name) const;
    std::optional<bool> flag(const std::string& name) const;
    bool is_on(const std::string& name) const { return flag(name).value_or(false); }
    std::optional<double> number(const std::string& name) const;
    std::optional<double> number_between(const std::string& name, double least, double most) const;
    std::optional<int> whole_number(const std::string& name, int least, int most) const;
    /// Exactly `count` numbers, with commas between them.
    std::optional<std::vector<double>> numbers(const std::string& name, std::size_t count) const;
    /// As many as there are.
    std::vector<double> list(const std::string& name) const;
    /// The values of a flag that may be repeated.
    std::vector<std::string> lines(const std::string& name) const;
    std::optional<glm::dvec3> vector(const std::string& name) const;

    /// The value's place among the choices that its `SettingInfo` lists, as in "none|back|front".
    template <class Enum>
    std::optional<Enum> choice(const std::string& name) const {
        return has(name) ? std::optional(static_cast<Enum>(choice_index(name))) : std::nullopt;
    }

    /// Without `expected`, the form in the setting's `SettingInfo` is given.
    [[noreturn]] void reject(const std::string& name, std::string_view expected = {}) const;

private:
    std::size_t choice_index(const std::string& name) const;
    std::string_view form(const std::string& name) const;

    const Settings& settings_;
    std::span<const SettingInfo> known_;
};

/// The settings that name data files, in the order of `Frame`.
inline constexpr std::array<const char*, 5> data_settings{"depth", "normals", "object-ids", "triangle-ids",
                                                          "barycentrics"};

}  // namespace rastile::detail
