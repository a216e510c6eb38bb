// What a shader on whole batches reads.
#include "shading/programs/batch_sampling.hpp"
#include "shading/programs/fragment_inputs.hpp"

namespace rastile {

using namespace detail;

namespace {

/// The stretch of a list's arrays that one `Fragments` stands for.
class Stretch {
public:
    Stretch(const FragmentInputs& inputs, int first)
        : first_(first), count_(std::min<int>(inputs.count() - first, Floats::size)) {}

    template <class Array, class Function>
    Array each(const Function& value_at) const {
        Array values;
        for (int i = 0; i < static_cast<int>(Floats::size); ++i) values[i] = value_at(first_ + std::min(i, count_ - 1));
        return values;
    }

    Floats of(const Varying& from) const {
        Floats values;
        copy(from, values);
        return values;
    }
    Floats3 of(const Varying3& from) const {
        Floats3 values;
        copy(from.x, values.x), copy(from.y, values.y), copy(from.z, values.z);
        return values;
    }
    Floats of(const Input& from) const { return from.index_mask == Input::same ? Floats(from[0]) : of(from.values); }
    Floats3 of(const Input3& from) const {
        return from.index_mask == Input3::same ? Floats3(from[0]) : of(from.values);
    }
    Floats2 of(const Varying& x, const Varying& y) const { return {of(x), of(y)}; }

    void copy(const Varying& from, Floats& to) const {
        static_assert(fragment_capacity % Floats::size == 0);
        std::memcpy(to.values.data(), &from[first_], sizeof(to.values));
        repeat_last(to);
    }
    void repeat_last(Floats& values) const {
        std::fill(values.values.begin() + count_, values.values.end(), values[count_ - 1]);
    }

private:
    int first_, count_;
};

}  // namespace

std::size_t Fragments::count() const { return std::min<std::size_t>(inputs_->count() - first_, Floats::size); }
const Material& Fragments::material() const { return *inputs_->with(0).material->source; }
std::uint32_t Fragments::instance() const { return inputs_->instance(); }

Floats3 Fragments::position() const {
    Floats3 world = Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::position).position);
    const auto add_eye = [](Floats& values, double eye) {
        for (float& value : values.values) value = static_cast<float>(eye + value);
    };
    const glm::dvec3& eye = inputs_->context().view.eye;
    add_eye(world.x, eye.x), add_eye(world.y, eye.y), add_eye(world.z, eye.z);
    return world;
}

Floats3 Fragments::normal() const { return Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::normal).normal); }
Floats3 Fragments::view() const { return Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::view).view); }

Floats2 Fragments::uv() const {
    const TextureCoordinates& all = inputs_->with(FragmentInputs::uv).uv;
    return Stretch(*inputs_, first_).of(all.u, all.v);
}

Floats2 Fragments::uv_dx() const {
    const TextureCoordinates& all = inputs_->with(FragmentInputs::uv).uv;
    return Stretch(*inputs_, first_).of(all.du_dx, all.dv_dx);
}

Floats2 Fragments::uv_dy() const {
    const TextureCoordinates& all = inputs_->with(FragmentInputs::uv).uv;
    return Stretch(*inputs_, first_).of(all.du_dy, all.dv_dy);
}

Floats3 Fragments::color() const {
    return Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::color).base_color);
}
Floats Fragments::occlusion() const {
    return Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::light).occlusion);
}

Floats2 Fragments::pixel() const {
    Floats2 pixels;
    for (int i = 0, end = static_cast<int>(count()); i < end; ++i) {
        const glm::vec2 pixel = inputs_->pixel(first_ + i);
        pixels.x[i] = pixel.x, pixels.y[i] = pixel.y;
    }
    const Stretch stretch(*inputs_, first_);
    stretch.repeat_last(pixels.x), stretch.repeat_last(pixels.y);
    return pixels;
}

Floats Fragments::roughness() const {
    return Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::material).roughness);
}
Floats Fragments::metallic() const {
    return Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::material).metallic);
}
Floats Fragments::is_front() const {
    return max(Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::facing).facing), 0.0F);
}
Floats3 Fragments::face_normal() const {
    return Stretch(*inputs_, first_).of(inputs_->with(FragmentInputs::face_normal).face_normal);
}
Floats3 Fragments::tangent() const { return Stretch(*inputs_, first_).of(inputs_->tangent_frame()[0]); }
Floats3 Fragments::bitangent() const { return Stretch(*inputs_, first_).of(inputs_->tangent_frame()[1]); }

Floats3 Fragments::barycentrics() const {
    const TextureCoordinates& weights = inputs_->sources().weights;
    const auto [second, third] = Stretch(*inputs_, first_).of(weights.u, weights.v);
    return {1.0F - second - third, second, third};
}

std::array<std::int32_t, Floats::size> Fragments::object_id() const {
    return Stretch(*inputs_, first_).each<std::array<std::int32_t, Floats::size>>([&](int i) {
        return inputs_->object_id(i);
    });
}

std::array<std::int32_t, Floats::size> Fragments::triangle_id() const {
    return Stretch(*inputs_, first_).each<std::array<std::int32_t, Floats::size>>([&](int i) {
        return inputs_->triangle_id(i);
    });
}

std::size_t Fragments::light_count() const { return inputs_->context().lighting.lights.size(); }

IncomingLights Fragments::light(std::size_t index) const {
    const FragmentInputs::LightArrays& light = inputs_->light_at(index);
    const Stretch stretch(*inputs_, first_);
    return {stretch.of(light.direction), stretch.of(light.color)};
}

Floats3 Fragments::environment(const Floats3& direction, const Floats& roughness) const {
    Varying3 directions, radiance;
    Varying roughnesses;
    std::ranges::copy(direction.x.values, directions.x.begin());
    std::ranges::copy(direction.y.values, directions.y.begin());
    std::ranges::copy(direction.z.values, directions.z.begin());
    std::ranges::transform(roughness.values, roughnesses.begin(), [](float value) { return within(value, 0, 1); });
    inputs_->look_up_environment(directions, roughnesses, Floats::size, radiance);
    Floats3 result;
    std::copy_n(radiance.x.begin(), Floats::size, result.x.values.begin());
    std::copy_n(radiance.y.begin(), Floats::size, result.y.values.begin());
    std::copy_n(radiance.z.begin(), Floats::size, result.z.values.begin());
    return result;
}

Rgbas Fragments::sample(const TextureMap& map, const Floats2& at, const Floats2& dx, const Floats2& dy) const {
    return sample_batch(inputs_->context().view, map, {.at = at, .dx = &dx, .dy = &dy});
}

Rgbas Fragments::sample(const TextureMap& map, const Floats2& at, const Floats& level) const {
    return sample_batch(inputs_->context().view, map, {.at = at, .levels = &level});
}

Rgbas Fragments::sample(const CubeMap& cube, const Floats3& direction, const Floats3& dx, const Floats3& dy) const {
    return sample_batch(inputs_->context().view, cube, {.at = direction, .dx = &dx, .dy = &dy});
}

Rgbas Fragments::sample(const CubeMap& cube, const Floats3& direction, const Floats& level) const {
    return sample_batch(inputs_->context().view, cube, {.at = direction, .levels = &level});
}

void Fragments::copy_varying(Derivative derivative, std::size_t place, Floats& target) const {
    Stretch(*inputs_, first_).copy(inputs_->varying(place, derivative), target);
}

}  // namespace rastile
