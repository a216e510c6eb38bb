// STEP and IGES. OpenCASCADE reads and meshes them; this finds their files, and turns its answer into a scene.
#include "base/diagnostics.hpp"
#include "files/file_kind.hpp"
#include "files/text.hpp"
#include "model/cad/references.hpp"
#include "model/cad/shapes.hpp"
#include "model/readers.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace {

const CadCodec& codec_for(const ByteSource& source) try { return cad_codec(); } catch (const Error& error) {
    throw Unreadable(fmt::format("{}: {}", source.name(), error.what()));
}

/// Adds the files that an assembly refers to, and those that they do in turn. Returns all the files' paths. The
/// references are rewritten, since OpenCASCADE takes equal names in different folders for one file.
std::vector<fs::path> gather_parts(const fs::path& path, Loader& loader, std::vector<std::string>& files) {
    std::vector<fs::path> paths{path};
    std::map<fs::path, std::size_t> numbers{{path.lexically_normal(), 0}};
    std::size_t total_bytes = 0;
    const auto number_of = [&](const std::string& name, std::size_t holder) {
        const fs::path folder = paths[holder].parent_path();
        const std::optional<fs::path> found = loader.assets.search(folder, name);
        const auto [known, is_new] =
            numbers.try_emplace(found.value_or(folder / name).lexically_normal(), files.size());
        if (!is_new) return known->second;
        if (!found)
            loader.warn_about_file(
                "missing-part",
                fmt::format("the part '{}' {}", printable(name), loader.assets.explain_missing(folder, name)),
                {name, paths[holder].string()});
        paths.push_back(known->first);
        if ((total_bytes += files.emplace_back(found ? decode_text(loader.assets.read(*found)) : "").size()) >
            limits::file_bytes)
            fail("{}: its parts are past the limit of {} bytes", path.string(), limits::file_bytes);
        return known->second;
    };
    for (std::size_t holder = 0; holder < files.size(); ++holder) {
        std::string rewritten;
        std::size_t copied = 0;
        for (const StepReference& reference : references_in_step(files[holder])) {
            const std::string name = CadInput::name_of(number_of(reference.name, holder));
            rewritten.append(files[holder], copied, reference.begin - copied).append(name);
            copied = reference.end;
        }
        if (copied > 0) files[holder] = std::move(rewritten.append(files[holder], copied));
    }
    return paths;
}

/// OpenCASCADE would read what is there, and say nothing.
void check_iges_is_whole(std::string_view text, const std::string& file) {
    constexpr std::size_t letter_to_end = 8;
    text = text.substr(0, text.find_last_not_of(std::string_view(" \r\n\x1A\0", 5)) + 1);
    if (text.substr(text.size() - std::min(text.size(), letter_to_end)).find('T') == std::string_view::npos)
        fail("{}:{}: it is cut short, before its closing T record", file, std::ranges::count(text, '\n') + 1);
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
    CadInput input{.files = {}, .is_iges = is_iges, .uses_threads = worker_count() > 1};
    input.files.push_back(decode_text(source.take_rest()));
    if (is_iges) check_iges_is_whole(input.files.front(), file);
    const std::vector<fs::path> paths = is_iges ? std::vector{path} : gather_parts(path, loader, input.files);
    if (loader.finds_files_only) return {};
    if (input.files.size() > 1 && !codec.reads_other_files)
        fail("{}: its parts are in other files, which only a native build reads; export it as one file", file);

    const CadModel model = naming(file, [&] { return codec.read(input); });
    const std::size_t earlier_warnings = loader.warnings.size();
    Scene scene = assemble(model, file, loader);
    const bool misses_parts = std::ranges::count(input.files, "") > 0 && !loader.warnings.empty();
    std::optional<Warning> fault;
    if (const CadModel::Fault* first = model.faults.empty() ? nullptr : &model.faults.front())
        fault = as_warning(first->text, first->file == 0 ? file : paths.at(first->file).string());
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
