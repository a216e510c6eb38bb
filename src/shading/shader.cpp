#include "rastile/shader.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "shaders/built_in.hpp"

namespace rastile {

using namespace detail;

namespace {

struct BuiltIn {
    std::string_view name;
    ShaderProgram (*make)();
};

constexpr std::array<BuiltIn, 7> built_ins{{{"pbr", pbr_shader},
                                            {"phong", phong_shader},
                                            {"unlit", unlit_shader},
                                            {"flat", flat_shader},
                                            {"normals", normals_shader},
                                            {"uv", uv_shader},
                                            {"wireframe", wireframe_shader}}};

}  // namespace

Shader::Shader(const char* name) {
    const auto found = std::ranges::find(built_ins, std::string_view(name), &BuiltIn::name);
    if (found == built_ins.end()) fail("there is no shader named '{}'", name);
    program_ = std::make_shared<ShaderProgram>(found->make());
}

std::vector<std::string_view> Shader::names() {
    std::vector<std::string_view> names(built_ins.size());
    std::ranges::transform(built_ins, names.begin(), &BuiltIn::name);
    return names;
}

Shader Shader::with_vertex_hook(std::function<glm::vec3(const Vertex&)> hook) const {
    auto program = std::make_shared<ShaderProgram>(*program_);
    program->vertex_hook = std::move(hook);
    Shader hooked = *this;
    hooked.program_ = std::move(program);
    return hooked;
}

Shader::Shader(AdaptedFragmentFunction function)
    : program_(std::make_shared<ShaderProgram>(
          ShaderProgram{.needs = {.lighting = true},
                        .shade = {},
                        .fragment = std::make_shared<FragmentFunction>(std::move(function))})) {}

Shader::Shader(const Shader& shader, AdaptedVertexFunction function) {
    if (shader.program_->vertex) fail("this shader has a vertex function already");
    if (function.reach && !(*function.reach >= 0 && *function.reach <= 1e30F))
        fail("a vertex function's reach must be 0 or more, and finite, not {}", *function.reach);
    auto program = std::make_shared<ShaderProgram>(*shader.program_);
    program->vertex = std::move(function);
    program_ = std::move(program);
}

}  // namespace rastile
