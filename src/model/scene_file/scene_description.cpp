#include "model/scene_file/scene_description.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "base/loading_settings.hpp"
#include "base/portable_math.hpp"
#include "files/numbers.hpp"
#include "rastile/compare.hpp"
#include "rastile/limits.hpp"
#include "rastile/pipeline/model_transform.hpp"

namespace rastile::detail {
namespace {

using Keys = std::initializer_list<std::string_view>;

/// Gives an error from `action` the node's place.
template <class Action>
void at(const JsonNode& node, const Action& action) {
    try {
        action();
    } catch (const Error& error) {
        node.fail(error.what());
    }
}

std::optional<double> read_number(const JsonNode& parent, const std::string& key, double least, double most) {
    const std::optional<JsonNode> node = parent.find(key);
    return node ? std::optional(node->number_between(least, most)) : std::nullopt;
}

glm::dmat4 read_transform(const JsonNode& node) {
    const auto scale = node.find("scale"), rotate = node.find("rotate"), translate = node.find("translate");
    glm::dmat4 matrix(1);
    if (const auto given = node.find("matrix")) {
        if (scale || rotate || translate) given->fail("an object has either a matrix, or scale, rotate and translate");
        const std::vector<double> numbers = given->numbers(16);
        for (int i = 0; i < 16; ++i) matrix[i / 4][i % 4] = numbers[i];
        at(*given, [&] { ModelTransform{matrix}; });
    }
    if (scale) matrix = scaling(scale->is_number() ? glm::dvec3(scale->number()) : scale->vector());
    for (int axis = 0; rotate && axis < 3; ++axis)
        matrix = multiply(rotation(glm::dmat3(1)[axis], rotate->vector()[axis]), matrix);
    return translate ? multiply(translation(translate->vector()), matrix) : matrix;
}

std::vector<ObjectDescription> read_objects(const std::optional<JsonNode>& list) {
    std::vector<ObjectDescription> objects;
    for (const JsonNode& node : list ? list->items() : std::vector<JsonNode>()) {
        node.expect_keys(
            Keys{"model", "name", "id", "translate", "rotate", "scale", "matrix", "material", "materials", "children"});
        ObjectDescription& object = objects.emplace_back(ObjectDescription{.node = node, .model = node.find("model")});
        if (const auto name = node.find("name")) object.name = name->text();
        if (const auto id = node.find("id")) {
            object.id = static_cast<std::int32_t>(id->number_between(0, std::numeric_limits<std::int32_t>::max()));
            if (*object.id != id->number()) id->fail("expected a whole number");
        }
        object.to_parent = read_transform(node);
        if (const auto material = node.find("material")) object.materials.push_back({"*", *material});
        if (const auto named = node.find("materials")) {
            for (const std::string& name : named->keys_as_written())
                object.materials.push_back({name, named->at(name)});
        }
        object.children = read_objects(node.find("children"));
    }
    return objects;
}

Settings read_settings(const std::optional<JsonNode>& node, std::span<const SettingInfo> known) {
    Settings settings;
    if (!node) return settings;
    std::vector<std::string_view> names(known.size());
    std::ranges::transform(known, names.begin(), &SettingInfo::name);
    node->expect_keys(names);
    for (const std::string& key : node->keys())
        settings[key] = node->find(key).value_or(*node).flag_text(is_editing_setting(key) ? '\n' : ',');
    return settings;
}

void check_version(const JsonNode& root) {
    const auto version = root.find("version");
    if (!version) return;
    if (version->number() > scene_format_version) {
        version->fail(fmt::format("scene format version {} is newer than this Rastile, which reads version {}",
                                  version->number(), scene_format_version));
    }
    if (version->number() != scene_format_version) version->fail(fmt::format("expected {}", scene_format_version));
}

}  // namespace

Light read_light(const JsonNode& node) {
    if (!node.find("type"))
        node.expect_keys(
            Keys{"type", "from", "position", "target", "angle", "softness", "color", "intensity", "range"});
    const auto required = [&](const std::string& key) {
        const auto found = node.find(key);
        if (!found) node.fail(fmt::format("this light needs a '{}'", key));
        return *found;
    };
    Light light;
    const std::string type = required("type").text();
    if (type == "directional") {
        node.expect_keys(Keys{"type", "from", "color", "intensity"});
        light.from = required("from").vector();
    } else if (type == "point" || type == "spot") {
        light.type = type == "point" ? Light::Type::point : Light::Type::spot;
        type == "point"
            ? node.expect_keys(Keys{"type", "position", "color", "intensity", "range"})
            : node.expect_keys(Keys{"type", "position", "target", "angle", "softness", "color", "intensity", "range"});
        light.position = required("position").vector();
        if (type == "spot") light.target = required("target").vector();
    } else {
        required("type").fail("expected \"directional\", \"point\" or \"spot\"");
    }
    if (unit_or_zero(type == "spot" ? light.position - light.target : light.from) == glm::dvec3(0))
        node.fail("this light has no direction");
    light.angle = read_number(node, "angle", 0.01, 89).value_or(light.angle);
    light.softness = read_number(node, "softness", 0, 1).value_or(light.softness);
    if (const auto color = node.find("color")) light.color = read_color(*color, 1);
    light.range = read_number(node, "range", 1e-30, 1e30);
    light.intensity = static_cast<float>(read_number(node, "intensity", 0, 1e30).value_or(light.intensity));
    return light;
}

bool names_a_path(const SettingInfo& setting, std::string_view value) {
    const std::vector<std::string_view> forms = split(setting.value, '|');
    if (forms.back() != "FILE" && forms.back() != "DIR") return false;
    return forms.size() == 1 || (!value.starts_with('#') && std::ranges::find(forms, value) == forms.end());
}

SceneDescription::SceneDescription(JsonNode file) : root(std::move(file)) {
    // The version comes first: a newer file's unknown keys are no fault of its own.
    check_version(root);
    root.expect_keys(Keys{"$schema", "version", "objects", "lights", "render", "compare"});
    objects = read_objects(root.find("objects"));
    if (const auto list = root.find("lights")) {
        for (const JsonNode& node : list->items()) lights.push_back(read_light(node));
        if (lights.size() > limits::lights)
            list->fail(fmt::format("the scene is past the limit of {} lights", limits::lights));
    }
    comparison = read_settings(root.find("compare"), compare_settings());
    settings = read_settings(root.find("render"), render_settings());
    if (const auto render = root.find("render")) {
        for (const SettingInfo& info : render_settings()) {
            const auto value = render->find(std::string(info.name));
            if (value && info.group == "Data" && info.value == "FILE" && !value->is_text())
                value->fail("expected a file's name");
        }
        for (const auto& setting : settings)
            at(render->find(setting.first).value_or(*render), [&] { check_settings({setting}); });
        at(*render, [&] { check_settings(settings); });
    }
}

}  // namespace rastile::detail
