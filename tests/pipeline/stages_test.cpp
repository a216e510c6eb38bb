#include "base/portable_math.hpp"
#include "support.hpp"

namespace rastile::test {

const glm::dmat4 maya_matrix{0.718762, 0.615033,  -0.324214, 0, -0.393732, 0.744416, 0.539277, 0,
                             0.573024, -0.259959, 0.777216,  0, 0.526967,  1.254234, -2.53215, 1};

TEST_CASE("the model transform and its inverse") {
    const ModelTransform model(maya_matrix);
    CHECK_NEAR(model.apply({-0.5, 0.5, -0.5}), glm::dvec3(-0.315792, 1.448905, -2.489012), 1e-6);
    CHECK_NEAR(model.invert({-0.315792, 1.448905, -2.489012}), glm::dvec3(-0.5, 0.5, -0.5), 2e-6);
    CHECK_FALSE(model.mirrors());

    const ModelTransform stretched(moved({}, {-4, 1, 1}));
    CHECK(stretched.mirrors());
    CHECK_NEAR(glm::normalize(stretched.normal_matrix() * glm::dvec3(1, 1, 0)), glm::normalize(glm::dvec3(-0.25, 1, 0)),
               1e-12);
    CHECK_ERROR(ModelTransform(glm::transpose(maya_matrix)), "not affine");
    CHECK_ERROR(ModelTransform(moved({}, {1, 0, 1})).invert({}), "cannot be inverted");
}

TEST_CASE("the camera transform and the projection agree with GLM") {
    const glm::dvec3 eye(1, 2, 3), target(-1, 0, 0.5), point(0.3, -0.2, 0.9);
    const CameraTransform camera(Camera::look_at(eye, target).camera_to_world);
    const glm::dvec4 seen = glm::lookAt(eye, target, {0, 1, 0}) * glm::dvec4(point, 1);
    CHECK_NEAR(camera.apply(point), glm::dvec3(seen), 1e-12);
    CHECK_NEAR(Projection(FieldOfView{50}, {300, 200}, 0.5, 40).apply(seen),
               glm::perspective(glm::radians(50.0), 1.5, 0.5, 40.0) * seen, 1e-12);
    CHECK_NEAR(Projection(Orthographic{4}, {300, 200}, 0.5, 40).apply(seen),
               glm::ortho(-3.0, 3.0, -2.0, 2.0, 0.5, 40.0) * seen, 1e-12);
    CHECK_ERROR(Projection(FieldOfView{50}, {1, 1}, 2, 1), "near plane");
    CHECK_ERROR(Camera::look_at(eye, eye), "two different");
    CHECK_NEAR(CameraTransform(Camera::look_at({0, 5, 0}, {0, 0, 0}).camera_to_world).apply({1, 0, -2}),
               glm::dvec3(1, 2, -5), 1e-12);
}

TEST_CASE("points land where the Maya camera puts them") {
    const Pipeline pipeline({maya_matrix, Canvas{2, 2}}, {0, 0, 512, 512});
    const PointTrace inside = pipeline.project({-1, 2, -6}), outside = pipeline.project({0, 0, -5});
    CHECK_NEAR(glm::dvec2(inside.screen), glm::dvec2(289.017, 304.543), 1e-3);
    CHECK(inside.pixel == glm::ivec2(289, 304));
    CHECK(inside.visible);
    CHECK_NEAR(outside.screen.y, 534.04, 1e-2);
    CHECK_FALSE(outside.visible);
    CHECK_FALSE(pipeline.project(pipeline.camera.invert({0, 0, 3})).visible);
    CHECK_NEAR(pipeline.unproject(inside.screen), glm::dvec3(-1, 2, -6), 1e-9);
}

TEST_CASE("the viewport transform in each convention") {
    using enum ScreenConvention::Origin;
    const Viewport whole{0, 0, 520, 520};
    CHECK(ViewportTransform(whole, {bottom_left}).apply({0.5, 0.5, 1}) == glm::dvec3(390, 390, 1));
    CHECK(ViewportTransform(whole).apply({0.5, 0.5, 1}) == glm::dvec3(390, 130, 1));
    const ViewportTransform centred(whole, {bottom_left, ScreenConvention::PixelCenter::integer});
    CHECK(centred.apply({-1, 1, -1}) == glm::dvec3(-0.5, 519.5, 0));
    CHECK(centred.pixel_at({-0.4, 519.4}) == glm::ivec2(0, 519));
    CHECK_NEAR(centred.inverse_matrix() * glm::dvec4(-0.5, 519.5, 0, 1), glm::dvec4(-1, 1, -1, 1), 1e-12);
    CHECK(ViewportTransform({10, 20, 100, 50}, {}, {.left = 2, .right = 4, .bottom = 0, .top = 10}).apply({3, 8, 0}) ==
          glm::dvec3(60, 30, 0.5));
    CHECK(Viewport::from_ndc({0, 0}, 1, 1, {800, 600}) == Viewport{0, -100, 800, 800});
    CHECK(Viewport::from_ndc({0.5, 0}, 0.5, 1, {800, 600}) == Viewport{400, 100, 400, 400});
    CHECK_ERROR(ViewportTransform({0, 0, -1, 5}), "negative");
}

TEST_CASE("batches are transformed, divided and snapped on every instruction set") {
    for (const Simd simd : supported_simd()) {
        VertexBatch batch;
        for (int i = 0; i < 37; ++i) batch.push_back({i, 1, 0, 1});
        ModelToClip(ModelTransform(moved({0, 0, -4})), CameraTransform(), Projection(Canvas{2, 2}, {10, 10}, 2, 6))
            .apply(batch, simd);
        CHECK(batch[36] == glm::vec4(36, 1, 1, 4));
        Clipper().classify(batch, simd);
        CHECK(batch.outcode[4] == 0);
        CHECK(batch.outcode[5] != 0);
        PerspectiveDivide::apply(batch, simd);
        ScreenBatch screen;
        ViewportTransform({7, 9, 10, 10}).snap(batch, screen, simd);
        CHECK(glm::vec3(screen[1].x, screen[1].y, screen[1].depth) == glm::vec3(6.25 * 256, 3.75 * 256, 0.25));
    }
}

TEST_CASE("the clipper cuts at the near plane, and a shared edge at one point") {
    const glm::vec4 a(0, 0, 0.5F, 1), b(0.3F, 0.1F, 1.5F, 1), c(0, 0.7F, 0.5F, 1), d(0.1F, -0.6F, 0.2F, 1);
    const Clipper::Polygon first = Clipper().clip_triangle(a, b, c), second = Clipper().clip_triangle(b, a, d);
    REQUIRE(first.count == 4);
    CHECK_NEAR(first.vertices[1].clip_position, glm::dvec4(0.15, 0.05, 1, 1), 1e-7);
    CHECK(first.vertices[1].weights == glm::dvec3(0.5, 0.5, 0));
    CHECK(second.vertices[0].clip_position == first.vertices[1].clip_position);
    CHECK(Clipper().clip_triangle(-a, -b, -c).count == 0);
    CHECK(Clipper().clip_triangle(a, c, glm::vec4(NAN)).count == 0);
    CHECK(Clipper().clip_line({-3, 0, 0.5F, 1}, {3, 0, 0.5F, 1}).vertices[1].clip_position.x == 1);
}

TEST_CASE("portable functions match libm") {
    for (int step = -110; step < 110; ++step) {
        CHECK_NEAR(detail::sin_degrees(step * 7.3), std::sin(glm::radians(step * 7.3)), 1e-14);
        CHECK_NEAR(detail::cos_degrees(step * 7.3), std::cos(glm::radians(step * 7.3)), 1e-14);
        CHECK_NEAR(detail::power(1.2 + step / 100.0, 2.4), std::pow(1.2 + step / 100.0, 2.4), 1e-12);
    }
    CHECK(detail::cos_degrees(270) == 0);
}

}  // namespace rastile::test
