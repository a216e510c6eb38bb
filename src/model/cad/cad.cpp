// STEP and IGES. OpenCASCADE reads and meshes them; this finds their files, and turns its answer into a scene.
#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "model/cad/shapes.hpp"
#include "model/readers.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

const CadCodec& codec_for(const ByteSource& source) try { return cad_codec(); } catch (const Error& error) {
    throw Unreadable(fmt::format("{}: {}", source.name(), error.what()));
}

/// Those that an assembly refers to, and those that they do in turn.
void gather_other_files(std::string_view text, const fs::path& path, const std::string& file, Loader& loader,
                        CadInput& input) {
    struct Holder {
        std::string_view text;
        fs::path folder;
        std::string file;
    };
    std::vector<Holder> holders{{text, path.parent_path(), file}};
    std::size_t total_bytes = 0;
    for (std::size_t i = 0; i < holders.size(); ++i) {
        const Holder holder = holders[i];
        for (const std::string& name : files_named_in_step(holder.text)) {
            const auto [other, is_new] = input.others.try_emplace(name);
            const std::optional<fs::path> found = is_new ? loader.assets.search(holder.folder, name) : std::nullopt;
            if (is_new && !found)
                loader.warn_about_file("missing-part",
                                       fmt::format("the part '{}' {}", printable(name),
                                                   loader.assets.explain_missing(holder.folder, name)),
                                       {name, holder.file});
            if (!found) continue;
            other->second = loader.assets.read(*found);
            if ((total_bytes += other->second.size()) > limits::file_bytes)
                fail("{}: its parts are past the limit of {} bytes", file, limits::file_bytes);
            holders.push_back({other->second, found->parent_path(), found->string()});
        }
    }
}

/// OpenCASCADE's messages have ornaments, and may say "Line 12: ".
Warning as_warning(std::string_view fault, const std::string& file) {
    constexpr std::string_view ornaments = "* \t\r\n", line_mark = "Line ";
    fault.remove_prefix(std::min(fault.find_first_not_of(ornaments), fault.size()));
    fault = fault.substr(0, fault.find_last_not_of(ornaments) + 1);
    std::size_t line = 0;
    if (const std::size_t mark = fault.find(line_mark); mark != std::string_view::npos) {
        fault.remove_prefix(mark + line_mark.size());
        for (; !fault.empty() && is_digit(fault.front()); fault.remove_prefix(1))
            line = 10 * line + (fault.front() - '0');
        fault.remove_prefix(std::min(fault.find_first_not_of(": "), fault.size()));
    }
    std::string message;
    for (const std::string_view part : split(fault, ':')) message += (message.empty() ? "" : ":") + printable(part);
    return {"damaged-entity", message, file, line};
}

std::size_t unmeshed_faces(const CadModel::Shape& shape) {
    std::size_t count = 0, end = 0;
    for (const CadModel::Face& face : shape.faces)
        count += std::exchange(end, face.triangle_end) == face.triangle_end ? 1 : 0;
    return count;
}

Scene assemble(const CadModel& model, const std::string& file, Loader& loader) {
    // A shape is clustered once for each colour that its places give it.
    using Look = std::pair<std::size_t, std::array<float, 4>>;
    const auto look_of = [](const CadModel::Node& node) {
        const glm::vec4 color = node.color.value_or(glm::vec4(-1));
        return Look(node.shape.value_or(0), {color.r, color.g, color.b, color.a});
    };
    const auto is_drawn = [&](const CadModel::Node& node) {
        return node.shape && !model.shapes[*node.shape].triangles.empty();
    };
    std::map<Look, std::size_t> numbers;
    std::vector<const CadModel::Node*> firsts;
    std::set<std::size_t> looked_at;
    for (const CadModel::Node& node : model.nodes) {
        if (is_drawn(node) && numbers.try_emplace(look_of(node), firsts.size()).second) firsts.push_back(&node);
        const std::size_t lost =
            node.shape && looked_at.insert(*node.shape).second ? unmeshed_faces(model.shapes[*node.shape]) : 0;
        if (lost > 0)
            add_warning(loader.warnings,
                        {"unmeshed-face",
                         fmt::format("a face of '{}' cannot be meshed, and leaves a hole", printable(node.name)), file,
                         0, lost});
    }
    std::vector<std::optional<Mesh>> meshes(firsts.size());
    parallel_for(firsts.size(), 1, [&](std::size_t i) {
        meshes[i] = mesh_of(model.shapes[look_of(*firsts[i]).first], firsts[i]->color, loader);
    });

    Scene scene;
    const auto table = std::make_shared<PartTable>();
    const glm::dmat4 turn = upright(loader.options.up_axis.value_or(UpAxis::y));
    std::vector<const NamedPart*> parts;
    for (const CadModel::Node& node : model.nodes) {
        parts.push_back(table->add(to_utf8(node.name), node.parent ? parts[*node.parent] : nullptr));
        if (!is_drawn(node)) continue;
        Instance& instance = scene.instances.emplace_back(Instance{meshes[numbers.at(look_of(node))].value()});
        instance.model_to_world = multiply(turn, node.to_world);
        instance.id = static_cast<std::int32_t>(scene.instances.size() - 1);
        instance.internals = table->share({.part = parts.back()});
    }
    return scene;
}

Scene read_cad(ByteSource& source, const fs::path& path, Loader& loader, bool is_iges) {
    const CadCodec& codec = codec_for(source);
    const std::string& file = source.name();
    const std::string bytes = decode_text(source.take_rest());
    CadInput input{.bytes = bytes, .is_iges = is_iges, .uses_threads = worker_count() > 1};
    if (!is_iges) gather_other_files(bytes, path, file, loader, input);
    if (loader.finds_files_only) return {};
    if (!input.others.empty() && !codec.reads_other_files)
        fail("{}: its parts are in other files, which only a native build reads; export it as one file", file);

    const CadModel model = naming(file, [&] { return codec.read(input); });
    const std::size_t earlier_warnings = loader.warnings.size();
    Scene scene = assemble(model, file, loader);
    // A missing part is reported already, and the library would only add that its file is empty.
    const bool misses_parts = std::ranges::any_of(input.others, [](const auto& other) { return other.second.empty(); });
    const std::optional<Warning> fault =
        model.faults.empty() || misses_parts ? std::nullopt : std::optional(as_warning(model.faults.front(), file));
    if (!scene.instances.empty()) {
        if (fault) add_warning(loader.warnings, *fault);
        return scene;
    }
    if (fault) throw Error(fault->text());
    if (misses_parts || loader.warnings.size() > earlier_warnings)
        fail("{}, which leaves nothing to draw", loader.warnings.back().text());
    fail("{}: it has no faces, so there is nothing to draw", file);
}

}  // namespace

bool is_step(ByteSource& source) {
    const std::string start = decode_text(std::string(source.peek(file_kind_bytes)));
    const std::size_t mark = start.find("ISO-10303-21;");
    return mark != std::string::npos && (mark == start.find_first_not_of(" \t\r\n") || is_named_as(source, "STEP"));
}

bool is_iges(ByteSource& source) {
    // Each line has 80 columns, and ends with its section's letter and its number there.
    constexpr std::size_t letter = 72, width = 80;
    const std::string_view line = source.peek(width);
    if (line.size() < width || line.substr(0, letter).find('\n') != std::string_view::npos) return false;
    const std::string_view number = line.substr(letter + 1);
    return (line[letter] == 'S' || line[letter] == 'G') && number.ends_with('1') &&
           number.find_first_not_of(" 0") + 1 == number.size();
}

Scene read_step(ByteSource& source, const fs::path& path, Loader& loader) {
    return read_cad(source, path, loader, false);
}
Scene read_iges(ByteSource& source, const fs::path& path, Loader& loader) {
    return read_cad(source, path, loader, true);
}

}  // namespace rastile::detail
