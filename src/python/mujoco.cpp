#include <mutex>

#include "mujoco/scene_renderer.hpp"
#include "renderers.hpp"

namespace rastile::python {
namespace {

using namespace rastile::mujoco;

/// Reads the members of one of MuJoCo's objects. It keeps the arrays that tables refer to.
class Members {
public:
    explicit Members(py::object source) : source_(std::move(source)) {}

    template <class Number, class Row>
    void read(const char* name, Table<Row>& table) {
        table.name = name;
        const py::object member = py::getattr(source_, name, py::none());
        if (member.is_none()) return;
        const Array<Number> array(member);
        table.values = array.template rows<const Row>();
        arrays_.push_back(array.owner());
    }
    template <class Number, class Row>
    void read(std::initializer_list<std::pair<const char*, Table<Row>*>> tables) {
        for (const auto& [name, table] : tables) read<Number>(name, *table);
    }

private:
    py::object source_;
    std::vector<py::object> arrays_;
};

#define RASTILE_MEMBER(name) \
    { #name, &result.name }

Model read_model(Members& members, const py::object& model) {
    Model result;
    members.read<std::int32_t, std::int32_t>(
        {RASTILE_MEMBER(mesh_vertadr),   RASTILE_MEMBER(mesh_vertnum),     RASTILE_MEMBER(mesh_normaladr),
         RASTILE_MEMBER(mesh_normalnum), RASTILE_MEMBER(mesh_texcoordadr), RASTILE_MEMBER(mesh_texcoordnum),
         RASTILE_MEMBER(mesh_faceadr),   RASTILE_MEMBER(mesh_facenum),     RASTILE_MEMBER(mesh_graphadr),
         RASTILE_MEMBER(mesh_graph),     RASTILE_MEMBER(skin_faceadr),     RASTILE_MEMBER(skin_texcoordadr),
         RASTILE_MEMBER(hfield_nrow),    RASTILE_MEMBER(hfield_ncol),      RASTILE_MEMBER(hfield_adr),
         RASTILE_MEMBER(tex_type),       RASTILE_MEMBER(tex_width),        RASTILE_MEMBER(tex_height),
         RASTILE_MEMBER(tex_nchannel),   RASTILE_MEMBER(tex_colorspace)});
    members.read<std::int32_t, glm::uvec3>({RASTILE_MEMBER(mesh_face), RASTILE_MEMBER(mesh_facenormal),
                                            RASTILE_MEMBER(mesh_facetexcoord), RASTILE_MEMBER(skin_face)});
    members.read<float, glm::vec3>({RASTILE_MEMBER(mesh_vert), RASTILE_MEMBER(mesh_normal)});
    members.read<float, glm::vec2>({RASTILE_MEMBER(mesh_texcoord), RASTILE_MEMBER(skin_texcoord)});
    members.read<float>("hfield_data", result.hfield_data);
    members.read<double>("hfield_size", result.hfield_size);
    members.read<std::int64_t>("tex_adr", result.tex_adr);
    members.read<std::uint8_t>("tex_data", result.tex_data);

    result.unwraps_shapes = py::module_::import("mujoco").attr("mj_version")().cast<int>() >= 3'012'000;
    const py::object quality = model.attr("vis").attr("quality"), map = model.attr("vis").attr("map");
    const auto count = [&](const char* name, int least, int most) {
        return std::clamp(quality.attr(name).cast<int>(), least, most);
    };
    const auto distance = [&](const char* name) {
        return static_cast<float>(map.attr(name).cast<double>() * model.attr("stat").attr("extent").cast<double>());
    };
    result.slices = count("numslices", 3, 1024), result.stacks = count("numstacks", 1, 1024),
    result.quads = count("numquads", 1, 1024);
    result.shadow_size = count("shadowsize", 0, 16384), result.samples = count("offsamples", 0, 4);
    result.far_plane = distance("zfar"), result.shadow_clip = distance("shadowclip");
    result.fog_start = distance("fogstart"), result.fog_end = distance("fogend");
    result.shadow_scale = map.attr("shadowscale").cast<float>(), result.haze = map.attr("haze").cast<float>();
    result.line_width = model.attr("vis").attr("global_").attr("linewidth").cast<float>();
    return result;
}

/// The vertices of flexes and skins.
State read_soft_bodies(Members& members, const py::object& scene) {
    State result;
    if (scene.attr("nflex").cast<int>() > 0) {
        members.read<std::int32_t, std::int32_t>({RASTILE_MEMBER(flexedgeadr), RASTILE_MEMBER(flexedgenum),
                                                  RASTILE_MEMBER(flexvertadr), RASTILE_MEMBER(flexvertnum),
                                                  RASTILE_MEMBER(flexfaceadr), RASTILE_MEMBER(flexfaceused),
                                                  RASTILE_MEMBER(flexedge)});
        members.read<float, glm::vec3>(
            {RASTILE_MEMBER(flexvert), RASTILE_MEMBER(flexface), RASTILE_MEMBER(flexnormal)});
        members.read<float>("flextexcoord", result.flextexcoord);
        result.flexvertopt = scene.attr("flexvertopt").cast<bool>(),
        result.flexedgeopt = scene.attr("flexedgeopt").cast<bool>();
        result.flexskinopt = scene.attr("flexskinopt").cast<bool>();
    }
    if (scene.attr("nskin").cast<int>() > 0) {
        members.read<std::int32_t, std::int32_t>(
            {RASTILE_MEMBER(skinfacenum), RASTILE_MEMBER(skinvertadr), RASTILE_MEMBER(skinvertnum)});
        members.read<float, glm::vec3>({RASTILE_MEMBER(skinvert), RASTILE_MEMBER(skinnormal)});
    }
    return result;
}

#undef RASTILE_MEMBER

class MujocoRenderer {
public:
    MujocoRenderer(const py::object& model, const Settings& machine)
        : model_(model),
          members_(model),
          machine_(make_renderer_options(machine)),
          renderer_(read_model(members_, model)) {}

    /// The records are bytes, and `flags` are in the order of `State`'s. Returns colour, depth and geoms' places.
    py::tuple draw(const py::object& scene, const std::array<Array<std::uint8_t>, 3>& records,
                   const std::array<bool, 8>& flags, const std::array<int, 2>& size,
                   const std::array<bool, 3>& wanted) {
        Members members(scene);
        State state = read_soft_bodies(members, scene);
        state.geoms = records[0].rows<const Geom>(), state.lights = records[1].rows<const SceneLight>();
        state.eye = Table<Eye>{records[2].rows<const Eye>(), "the cameras"}[0];
        std::tie(state.shadow, state.wireframe, state.reflection, state.additive, state.skybox, state.fog, state.haze,
                 state.cull_face) = std::tuple_cat(flags);
        const py::object colors = model_.attr("vis").attr("rgba");
        state.fog_color = Array<float>(colors.attr("fog")).rows<const glm::vec3>()[0];
        state.haze_color = Array<float>(colors.attr("haze")).rows<const glm::vec3>()[0];

        const py::object empty = py::module_::import("numpy").attr("empty");
        const auto rows = [&](std::size_t output) { return wanted.at(output) ? size[1] : 0; };
        const Array<std::uint8_t> color(empty(py::make_tuple(rows(0), size[0], 3), "uint8"));
        const Array<float> depth(empty(py::make_tuple(rows(1), size[0]), "float32"));
        const Array<std::int32_t> places(empty(py::make_tuple(rows(2), size[0]), "int32"));
        const RendererLoan loan(machine_);
        {
            const ReleasedGil released;
            const std::scoped_lock turn(mutex_);
            renderer_.draw(
                loan.get(), state,
                {{size[0], size[1]}, color.rows<glm::u8vec3>(), depth.rows<float>(), places.rows<std::int32_t>()});
        }
        return py::make_tuple(color.owner(), depth.owner(), places.owner());
    }

private:
    py::object model_;
    Members members_;
    RendererOptions machine_;
    std::mutex mutex_;
    SceneRenderer renderer_;
};

}  // namespace

void bind_mujoco(py::module_& module) {
    py::class_<MujocoRenderer>(module, "MujocoRenderer")
        .def(py::init<const py::object&, const Settings&>())
        .def("draw", &MujocoRenderer::draw);
}

}  // namespace rastile::python
