#include "shading/programs/program_runner.hpp"

#include "shading/programs/floats.hpp"
#include "shading/programs/plain_fragments.hpp"

namespace rastile::detail {
namespace {

class RunningInputs {
public:
    explicit RunningInputs(const FragmentInputs& inputs) : outer_(std::exchange(FragmentInputs::running, &inputs)) {}
    RunningInputs(const RunningInputs&) = delete;
    RunningInputs& operator=(const RunningInputs&) = delete;
    ~RunningInputs() { FragmentInputs::running = outer_; }

private:
    const FragmentInputs* outer_;
};

}  // namespace

void ProgramRunner::shade(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
                          const FragmentList& fragments, bool needs_edges, FragmentBatch& batch) {
    using enum FragmentInputs::Read;
    const FragmentFunction& function = *program.fragment;
    const unsigned members = function.plain ? position | view | normal | uv | color | light : 0;
    // A user's shader never sees stand-ins for missing texels.
    if (!inputs_.begin(context, program, tile, fragments, members | (needs_edges ? edges : 0U), batch)) return;
    compute_floats_with(context.view.simd);
    function.plain ? run_plain(function, batch) : run_batches(function, batch);
}

void ProgramRunner::run_plain(const FragmentFunction& function, FragmentBatch& batch) {
    static_assert(fragment_capacity % group == 0);
    const RunningInputs running(inputs_);
    const std::size_t width = inputs_.varying_count();
    varyings_.resize(group * width + 1);
    std::array<glm::vec4, group> colors{};
    for (int first = 0; first < batch.count; first += group) {
        const int count = std::min(batch.count - first, group);
        fill_plain_fragments(inputs_, first, count, fragments_.data());
        for (int i = 0; i < count; ++i) {
            Fragment& fragment = fragments_[i];
            fragment.material = batch.material->source;
            fragment.filter = inputs_.context().view.filter;
            fragment.internals = {&inputs_, first + i};
        }
        for (std::size_t place = 0; place < width; ++place) {
            const Varying& values = inputs_.varying(place, Derivative::none);
            for (int i = 0; i < count; ++i) varyings_[i * width + place] = values[first + i];
        }
        function.plain(std::span(fragments_).first(count), varyings_.data(), colors.data());
        for (int i = 0; i < group; ++i) batch.color.set(first + i, colors[i]), alphas_[first + i] = colors[i].a;
    }
}

void ProgramRunner::run_batches(const FragmentFunction& function, FragmentBatch& batch) {
    for (int first = 0; first < batch.count; first += Floats::size) {
        const Rgbas colors = function.batch(Fragments(inputs_, first));
        const auto keep = [&](const Floats& from, Varying& to) { std::memcpy(&to[first], &from, sizeof(from)); };
        keep(colors.rgb.x, batch.color.x), keep(colors.rgb.y, batch.color.y), keep(colors.rgb.z, batch.color.z);
        if (function.has_alpha) keep(colors.alpha, alphas_);
    }
}

void ProgramRunner::apply_alpha(const ShadingContext& context, const ShaderProgram& program, const Tile& tile,
                                Hits& hits, FragmentBatch& batch) {
    // A pixel's samples come at different times, and all but the first find it measured.
    const std::size_t first_new = measured_.size();
    std::array<std::uint32_t, Hits::capacity> places;
    for (int i = 0; i < hits.count; ++i) {
        const std::int32_t pixel = hits.offset[i] % tile_pixels, id = hits.id[i];
        std::uint32_t& place = place_of_pixel_[pixel];
        if (place >= measured_.size() || measured_[place].pixel != pixel || measured_[place].id != id) {
            place = static_cast<std::uint32_t>(measured_.size());
            measured_.push_back({pixel, id, 0});
        }
        places[i] = place;
    }
    list_.draw = tile.triangles[hits.id[0]].draw;
    for (std::size_t first = first_new; first < measured_.size(); first += fragment_capacity) {
        const std::span some =
            std::span(measured_).subspan(first, std::min<std::size_t>(measured_.size() - first, fragment_capacity));
        list_.count = static_cast<int>(some.size());
        for (int i = 0; i < padded_count(some.size()); ++i) {
            const Measured& fragment = some[std::min(i, list_.count - 1)];
            list_.pixel[i] = fragment.pixel, list_.id[i] = fragment.id;
        }
        shade(context, program, tile, list_, /*needs_edges=*/false, batch);
        for (int i = 0; i < list_.count; ++i) some[i].alpha = tile.missing.empty() ? within(alphas_[i], 0, 1) : 1;
    }
    for (int i = 0; i < hits.count; ++i) hits.opacity[i] *= measured_[places[i]].alpha;
}

}  // namespace rastile::detail
