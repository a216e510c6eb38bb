// A pass in front checks and respells each statement, and tinyobjloader reads the values.
#include "model/obj/mtl.hpp"

#include <map>
#include <sstream>

#include "base/diagnostics.hpp"
#include "base/portable_math.hpp"
#include "base/srgb.hpp"
#include "files/numbers.hpp"
#include "model/obj/tinyobj.hpp"

namespace rastile::detail {
namespace {

/// A smaller `Kd` above 1 is an over-bright colour.
constexpr float least_byte_color = 10;

struct MapKeyword {
    std::string_view keyword;
    TextureMap Material::*slot;
    TextureUse use;
};

constexpr auto map_keywords = std::to_array<MapKeyword>({
    {"map_kd", &Material::color_map, TextureUse::color},
    {"map_ks", &Material::specular_map, TextureUse::opaque_color},
    {"map_ke", &Material::emissive_map, TextureUse::opaque_color},
    {"map_ns", &Material::shininess_map, TextureUse::scalar},
    {"map_pr", &Material::roughness_map, TextureUse::scalar},
    {"map_pm", &Material::metallic_map, TextureUse::scalar},
    {"map_d", &Material::opacity_map, TextureUse::opacity},
    {"map_opacity", &Material::opacity_map, TextureUse::opacity},
    {"norm", &Material::normal_map, TextureUse::data},
    {"map_kn", &Material::normal_map, TextureUse::data},
    {"map_normal", &Material::normal_map, TextureUse::data},
    {"bump", &Material::normal_map, TextureUse::bump},
    {"map_bump", &Material::normal_map, TextureUse::bump},
});

/// Copies up to `most` finite numbers from the start of `text`. Returns how many there were.
int take_numbers(std::string_view& text, int most, std::string& out) {
    int count = 0;
    for (std::string_view rest = text; count < most; ++count, text = rest) {
        const std::optional<double> number = read_exported_number(take_word(rest));
        if (!number || !std::isfinite(*number)) break;
        // For an exponent or an eighth decimal, tinyobjloader would call libm's pow, which differs between systems.
        out += fmt::format(" {:.7f}", *number);
    }
    return count;
}

/// Moves texture options from the start of `text` to `out`, each with all the values that tinyobjloader expects.
void take_map_options(std::string_view& text, std::string& out) {
    constexpr std::array<std::string_view, 8> one_word{"-clamp", "-imfchan", "-blendu",     "-blendv",
                                                       "-cc",    "-type",    "-colorspace", "-texres"};
    for (std::string_view rest = text;; text = rest) {
        const std::string option = to_lower(take_word(rest));
        std::string values;
        if (option == "-s" || option == "-o") {
            for (int count = take_numbers(rest, 3, values); count < 3; ++count) values += option == "-s" ? " 1" : " 0";
        } else if (option == "-bm") {
            if (take_numbers(rest, 1, values) == 0) continue;
        } else if (option == "-t" || option == "-mm" || option == "-boost") {
            take_numbers(rest, 3, values);
            continue;
        } else if (std::ranges::find(one_word, option) != one_word.end()) {
            std::string_view after = rest;
            const std::string value = to_lower(take_word(after));
            const bool is_bare_switch = option == "-clamp" && value != "on" && value != "off";
            if (!is_bare_switch) rest = after;
            (values += ' ') += is_bare_switch ? "on" : value;
            if (option != "-clamp" && option != "-imfchan") continue;
        } else {
            return;
        }
        ((out += option) += values) += ' ';
    }
}

class MtlReader {
public:
    MtlReader(std::string_view text, const std::filesystem::path& file, std::vector<Warning>& warnings)
        : reader_(text), file_(file), warnings_(warnings) {}

    std::vector<MtlMaterial> read() {
        while (reader_.next()) {
            const std::string keyword = to_lower(reader_.keyword);
            if (keyword == "newmtl") {
                finish_material();
                materials_.push_back({.material = {.name = to_utf8(reader_.arguments)}, .maps = {}, .file = file_});
                materials_.back().written_name = reader_.arguments;
            } else if (!materials_.empty()) {
                read_statement(keyword);
            }
        }
        finish_material();
        return std::move(materials_);
    }

private:
    void read_statement(const std::string& keyword) {
        constexpr std::array<std::string_view, 8> numeric{"Kd", "Ks", "Ke", "Ns", "d", "Tr", "Pr", "Pm"};
        const auto value = std::ranges::find(numeric, keyword, to_lower);
        if (value != numeric.end()) return read_value(*value);
        if (keyword == "pc" || keyword == "pcr" || keyword == "ps" || keyword == "ni") return read_term(keyword);
        const auto map = std::ranges::find(map_keywords, keyword, &MapKeyword::keyword);
        if (map != map_keywords.end()) return read_map(*map);
        if (keyword.starts_with("map_") || keyword == "disp" || keyword == "refl")
            return read_map({.keyword = keyword, .slot = nullptr, .use = TextureUse::color});
        // Exporters add many statements of their own, but these are slips, such as "Kd:" and "mapKd".
        if (keyword.starts_with("kd") || keyword.starts_with("map")) warn_not_understood(reader_.keyword);
    }

    /// These show only under an environment, so a faulty one is no reason to refuse a model.
    void read_term(std::string_view keyword) {
        const auto value = static_cast<float>(read_exported_number(take_word(reader_.arguments)).value_or(-1));
        if (!(value >= 0 && value < 10)) return;
        Material& material = materials_.back().material;
        if (keyword == "pc") material.clearcoat.factor = value;
        if (keyword == "pcr") material.clearcoat.roughness = value;
        if (keyword == "ps") material.sheen = {.color = linear_to_srgb(glm::vec3(value)), .roughness = 0.5F};
        if (keyword == "ni" && value > 1) material.ior = value;  // 1 is the exporters' placeholder
    }

    void read_value(std::string_view keyword) {
        std::string_view rest = reader_.arguments;
        if (rest.starts_with("-halo")) take_word(rest);
        std::string values;
        const bool is_color = keyword[0] == 'K';
        const int count = take_numbers(rest, is_color ? 3 : 1, values);
        const bool has_bad_word = count < 3 && is_color && !strip_comment(trim(rest)).empty();
        if (count == 0 || count == 2 || has_bad_word) return warn_not_understood(keyword);
        plain_ += fmt::format("{}{}\n", keyword, is_color && count == 1 ? values + values + values : values);
        lines_[keyword] = reader_.line;
    }

    void read_map(const MapKeyword& kind) {
        std::string_view name = reader_.arguments;
        std::string options;
        take_map_options(name, options);
        // Some exporters put the options after the name.
        for (std::size_t dash = name.find(" -"), tries = 0; dash != std::string_view::npos && tries < 8;
             dash = name.find(" -", dash + 1), ++tries) {
            std::string_view after = name.substr(dash);
            std::string trailing;
            take_map_options(after, trailing);
            if (strip_comment(trim(after)).empty()) options += trailing, name = name.substr(0, dash);
        }
        if (strip_comment(trim(name)).empty() || trim(name) == ".") {
            if (name.size() < reader_.arguments.size()) warn_not_understood(reader_.keyword);
            return;
        }

        tinyobj::texture_option_t parsed{};
        parsed.scale[0] = parsed.scale[1] = parsed.bump_multiplier = 1;
        std::string unused_name;
        tinyobj::ParseTextureNameAndOption(&unused_name, &parsed, (options + "name").c_str());
        const TextureMap placement{.scale = {parsed.scale[0], parsed.scale[1]},
                                   .offset = {parsed.origin_offset[0], parsed.origin_offset[1]},
                                   .clamp = parsed.clamp};
        MtlMaterial& material = materials_.back();
        const std::string file_name(trim(name));
        if (kind.use == TextureUse::color || kind.slot == nullptr) material.mentioned.push_back(file_name);
        if (kind.keyword == "map_ka")
            material.ambient_map = MtlMap{.slot = &Material::color_map,
                                          .use = kind.use,
                                          .name = file_name,
                                          .line = reader_.line,
                                          .placement = placement};
        if (kind.slot == nullptr) return;
        // A normal map beats a bump map; otherwise the later statement wins.
        const auto is_normal_map = [](const MtlMap& map) { return map.use == TextureUse::data; };
        if (kind.use == TextureUse::bump && std::ranges::any_of(material.maps, is_normal_map)) return;
        std::erase_if(material.maps, [&](const MtlMap& map) { return map.slot == kind.slot; });
        material.maps.push_back({.slot = kind.slot,
                                 .use = kind.use,
                                 .channel = parsed.imfchan,
                                 .name = file_name,
                                 .line = reader_.line,
                                 .placement = placement});
        if (kind.slot == &Material::normal_map)
            material.material.normal_strength = static_cast<float>(parsed.bump_multiplier);
    }

    void finish_material() {
        if (materials_.empty()) return;
        std::map<std::string, int> names;
        std::vector<tinyobj::material_t> parsed;
        std::istringstream stream(plain_);
        std::string complaints;
        tinyobj::LoadMtl(&names, &parsed, &stream, &complaints, &complaints);
        const tinyobj::material_t& values = parsed.back();
        const auto color = [](const double* rgb) { return glm::vec3(rgb[0], rgb[1], rgb[2]); };

        Material& material = materials_.back().material;

        if (lines_.contains("Kd")) material.color = color(values.diffuse);
        if (std::max({material.color.r, material.color.g, material.color.b}) >= least_byte_color) {
            material.color /= 255.0F;
            warn("bad-material-value", "Kd runs from 0 to 1; this one is taken to run to 255", lines_["Kd"]);
        }
        if (lines_.contains("Ns")) material.shininess = static_cast<float>(values.shininess);
        if (lines_.contains("Pr")) material.roughness = values.roughness;
        if (lines_.contains("Pm")) material.metallic = values.metallic;
        material.specular = color(values.specular);
        material.emissive = color(values.emission);
        material.opacity = static_cast<float>(values.dissolve);
        if (material.opacity <= 0 && !lines_.contains("d")) {
            material.opacity = 1;
            warn("invisible-material",
                 fmt::format("'Tr 1' would make '{}' invisible, so it is taken to mean opaque",
                             printable(material.name)),
                 lines_["Tr"]);
        }
        if (material.opacity > 1) warn("bad-material-value", "d runs from 0 to 1; this one is taken as 1", lines_["d"]);
        materials_.back().opacity_line = lines_["d"];
        plain_.clear();
        lines_.clear();
    }

    void warn_not_understood(std::string_view keyword) {
        warn("bad-material-value",
             fmt::format("'{} {}' is not understood, and is ignored", printable(keyword), printable(reader_.arguments)),
             reader_.line);
    }

    void warn(std::string kind, std::string message, std::size_t line) {
        add_warning(warnings_, {std::move(kind), std::move(message), file_.string(), line});
    }

    StatementReader reader_;
    const std::filesystem::path& file_;
    std::vector<Warning>& warnings_;
    std::vector<MtlMaterial> materials_;
    std::string plain_;                              // the current material's values
    std::map<std::string_view, std::size_t> lines_;  // where each of them stands
};

}  // namespace

std::vector<MtlMaterial> parse_mtl(std::string bytes, const std::filesystem::path& file,
                                   std::vector<Warning>& warnings) {
    std::string text = decode_text(std::move(bytes));
    remove_stray_characters(text);
    return MtlReader(text, file, warnings).read();
}

}  // namespace rastile::detail
