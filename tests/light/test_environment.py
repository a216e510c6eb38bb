import cv2
import numpy as np
import pytest
from builders import FACES, SQUARE, front, level, sphere, write

import rastile

LINEAR = dict(shader="pbr", tone_map="none", float_color=True)


def ball(**material):
    points, faces = sphere()
    return rastile.Mesh(points, faces, normals=points, uvs=points[:, :2], **material)


def hdr(radiance):
    """In Radiance's flat form."""
    radiance = np.asarray(radiance, float)
    exponent = np.frexp(radiance.max(-1, keepdims=True))[1]
    texels = np.dstack([radiance * 2.0 ** (8 - exponent), np.where(radiance.any(-1, keepdims=True), exponent + 128, 0)])
    header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {len(texels)} +X {texels.shape[1]}\n"
    return write(f"sky{abs(hash(texels.tobytes()))}.hdr", header.encode() + texels.astype(np.uint8).tobytes())


def test_an_array_lights_as_its_file_does():
    for seed in (1, 1, 2):
        radiance = np.random.default_rng(seed).integers(128, 256, (8, 16, 3)) / 128
        settings = dict(size=24, ground=True, background="environment")
        expected = rastile.render(ball(), environment=hdr(radiance), **settings).color
        assert np.array_equal(rastile.render(ball(), environment=radiance, **settings).color, expected)
    with pytest.raises(rastile.Error, match="floats of linear light"):
        rastile.render(ball(), environment=np.zeros((8, 16, 3), np.uint8))


def light_on(mesh, **settings):
    return front(mesh, **{**LINEAR, "environment": "white", **settings}).float_color[8, 8, :3]


@pytest.mark.parametrize("roughness", [0, 0.3, 0.6, 1])
@pytest.mark.parametrize(
    "terms",
    [
        {"metallic": 0},
        {"metallic": 1},
        {"metallic": 0.5, "anisotropy": 1},
        {"clearcoat": 1, "ior": 2},
        {"sheen_color": "#fff", "sheen_roughness": 0.5},
        {"transmission": 1, "thickness": 1, "dispersion": 3},
    ],
)
def test_a_white_ball_vanishes_under_white(roughness, terms):
    frame = front(
        ball(color="#fff", roughness=roughness, **terms),
        size=48,
        environment="white",
        background="environment",
        **LINEAR,
    )
    assert np.abs(frame.float_color - 1).max() < 0.01


def test_a_non_metal_reflects_what_its_index_and_strength_say():
    for terms, expected in [
        ({}, 0.04),
        ({"ior": 3}, 0.25),
        ({"reflection": 0.5}, 0.02),
        ({"reflection": 0, "clearcoat": 1}, 0.04),
    ]:
        assert light_on(rastile.Mesh(SQUARE, FACES, color="#000", roughness=0, **terms)) == pytest.approx(
            [expected] * 3, rel=0.03
        )


def test_a_volume_absorbs_by_beers_law_and_glass_shows_a_transparent_background():
    glass = dict(color="#fff", roughness=0, reflection=0, transmission=1)
    tinted = rastile.Mesh(
        SQUARE, FACES, thickness=2, attenuation_distance=1, attenuation_color=(1, level(0.5) / 255, 0), **glass
    )
    assert light_on(tinted, background="white") == pytest.approx((1, 0.25, 0), abs=0.005)
    assert front(rastile.Mesh(SQUARE, FACES, **glass), environment="white", shader="pbr").color[8, 8, 3] == 0


def test_clear_glass_leaves_a_faint_background_as_it_is():
    glass = rastile.Mesh(SQUARE, FACES, color="#fff", roughness=0, reflection=0, transmission=1)
    frame = front(glass, environment="white", background="#ff000080", **LINEAR)
    assert frame.float_color[8, 8] == pytest.approx((128 / 255, 0, 0, 128 / 255), abs=0.005)


def test_a_quarter_wave_film_cancels_the_reflection_of_green():
    film = dict(color="#000", roughness=0, ior=2.25, iridescence=1, iridescence_ior=1.5)
    quarter, half = (
        light_on(rastile.Mesh(SQUARE, FACES, iridescence_thickness=550 / 1.5 / part, **film))[1] for part in (4, 2)
    )
    assert quarter < 0.01 and half == pytest.approx((1.25 / 3.25) ** 2, rel=0.15)


def test_the_panoramas_axes_its_rotation_and_its_intensity():
    sky = np.zeros((32, 64, 3))
    sky[:, 28:36, 0], sky[:, 44:52, 2], sky[:4] = 0.5, 0.5, (0, 0.5, 0)
    mirror, name = ball(color="#fff", metallic=1, roughness=0), hdr(sky)
    for eye, keys, color in [
        ((5, 0, 0), {}, (0.5, 0, 0)),
        ((0, 5, 0), {}, (0, 0.5, 0)),
        ((0, 0, 5), {"exposure": 1}, (0, 0, 1)),
        ((0, 0, -5), {"environment_rotation": 90, "environment_intensity": 3}, (1.5, 0, 0)),
    ]:
        assert light_on(mirror, environment=name, eye=eye, ortho=0.1, **keys) == pytest.approx(color, abs=0.03)


def test_a_matte_surface_gets_the_cosine_weighted_sky():
    sky = np.zeros((64, 128, 3))
    sky[:32] = 1
    frame = front(ball(color="#fff", reflection=0), size=48, environment=hdr(sky), normals=True, depth=True, **LINEAR)
    assert np.abs(frame.float_color[..., 0] - (1 + frame.normals[..., 1]) / 2)[frame.mask].max() < 0.02


@pytest.mark.parametrize("color", [(0.03125, 0.25, 0.5), (0.5, 0.5, 0.5), (4, 1, 0.25)])
def test_the_tone_map_is_pbr_neutral(color):
    least = min(color)
    expected = np.array(color) - (least - 6.25 * least**2 if least < 0.08 else 0.04)
    if (peak := expected.max()) >= 0.76:
        new_peak = 1 - 0.24**2 / (peak - 0.52)
        share = 1 / (0.15 * (peak - new_peak) + 1)
        expected = expected * new_peak / peak * share + new_peak * (1 - share)
    frame = front(rastile.Scene(), environment=hdr(np.full((2, 4, 3), color)), background="environment", quiet=True)
    assert frame.rgb[0, 0] == pytest.approx(level(expected), abs=1)


def test_a_disc_hides_its_share_of_the_sky():
    """Below the centre of a black disc of radius r at height h, the share is r² / (r² + h²)."""
    angles = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    disc = rastile.Mesh(
        np.stack([np.cos(angles), 1 + 0 * angles, np.sin(angles)], -1),
        [(0, i, i + 1) for i in range(1, 63)],
        color="#000",
        reflection=0,
    )
    scene = rastile.Scene()
    scene.add(disc)
    floor = scene.add(
        rastile.Mesh(SQUARE[:, [0, 2, 1]] * (1, 1, -1), FACES, color=[level(0.01) / 255] * 3, reflection=0)
    )
    view = dict(eye=(0, 0.5, 0), target=(0, 0, 0), ortho=0.1)
    assert light_on(scene, shadows=True, **view) / light_on(scene, **view) == pytest.approx([0.5] * 3, abs=0.04)
    floor.pose = np.array([[0.01, 0, 0, 0.9], [0, 1, 0, 0], [0, 0, 0.01, 0], [0, 0, 0, 1]])
    shadow = front(scene, environment="white", shader="pbr", ground=True, **view).color[8, 8]
    assert shadow[3] / 255 == pytest.approx(0.5, abs=0.06)


def test_a_sun_on_slanting_metal_has_the_stretched_highlight_of_ggx():
    """The sun lies 20° to the side of the mirror direction, where a round lobe gives several times too much."""
    sky = np.zeros((128, 256, 3))
    sky[53, 78] = 2048
    polar, around = 53.5 / 128 * np.pi, (78.5 / 256 - 0.5) * 2 * np.pi
    sun = np.array([np.sin(polar) * np.cos(around), np.cos(polar), np.sin(polar) * np.sin(around)])
    flux, eye, alpha2 = 2048 * np.sin(polar) * (np.pi / 128) ** 2, np.array([0, np.cos(polar), np.sin(polar)]), 0.4**4
    half = (sun + eye) / np.linalg.norm(sun + eye)
    facets = alpha2 / (np.pi * (1 + half[1] ** 2 * (alpha2 - 1)) ** 2)
    masking = 0.25 / (eye[1] * np.sqrt(eye[1] ** 2 * (1 - alpha2) + alpha2))
    floor = rastile.Mesh(SQUARE[:, [0, 2, 1]] * (1, 1, -1), FACES, color="#fff", metallic=1, roughness=0.4)
    seen = light_on(floor, environment=hdr(sky), shadows=True, eye=eye * 5, ortho=0.1)[0]
    assert seen == pytest.approx(flux * facets * masking * sun[1], rel=0.25)


def test_the_grounds_shadow_fades_out_inside_the_frame(assets):
    alpha = rastile.render(assets / "gyroscope.glb", size=200, ground=True, background="transparent").color[..., 3]
    assert max(alpha[[0, -1]].max(), alpha[:, [0, -1]].max()) == 0 and ((alpha > 5) & (alpha < 100)).sum() > 1500


def test_point_lights_cast_shadows_under_an_environment_and_otherwise_say_so():
    scene = rastile.Scene()
    scene.add(rastile.Mesh(SQUARE, FACES, color="#fff", reflection=0))
    scene.add(rastile.Mesh(SQUARE * 0.1 + (1.5, 0, 1), FACES))
    scene.add_light("point", position=(3, 0, 2), intensity=13)
    dark = dict(environment_intensity=0, ortho=0.1)
    assert light_on(scene, **dark)[0] == pytest.approx(2 / 13**0.5, abs=0.01)
    assert light_on(scene, shadows=True, **dark)[0] == 0
    assert "point lights" in front(scene, shader="pbr", shadows=True).notes[0]


def test_glass_that_the_shader_draws_opaque_casts_a_shadow():
    scene = rastile.Scene()
    scene.add(rastile.Mesh(SQUARE, FACES, color="#fff"))
    scene.add(rastile.Mesh(SQUARE * 0.2 + (1.5, 0, 1), FACES, color="#fff", transmission=1))
    scene.add_light("spot", position=(3, 0, 2), target=(0, 0, 0), intensity=13)
    look = dict(shadows=True, ambient=0, environment_intensity=0, ortho=0.1)
    assert light_on(scene, **look)[0] > 0.5
    assert light_on(scene, shader="phong", **look)[0] == 0


def test_kept_shadows_follow_a_change_of_the_scene():
    def build(x):
        scene = rastile.Scene()
        scene.add(ball())
        return scene, scene.add(ball(), np.c_[np.eye(3), (x, 0, 0)])

    look = dict(size=48, environment="studio", shadows=True, ground=True)
    scene, node = build(2)
    rastile.render(scene, **look)
    node.pose = np.c_[np.eye(3), (-2, 0, 0)]
    moved, turned = rastile.render(scene, **look), rastile.render(scene, azimuth=80, **look)
    assert rastile.compare(rastile.render(build(-2)[0], **look), moved)
    assert rastile.compare(rastile.render(build(-2)[0], azimuth=80, **look), turned)


def test_a_crop_with_glass_and_shadows_equals_the_whole_picture(assets):
    scene = rastile.load(assets / "materials.scene.json")
    whole = rastile.render(scene, size=(300, 90), background="environment")
    crop = rastile.render(scene, size=(70, 40), viewport=(-220, -30, 300, 90), background="environment")
    assert np.array_equal(crop.color, whole.color[30:70, 220:290])


def test_deep_outputs_keep_a_dark_gradient(run, needs):
    vertices = "".join(f"v {x} {y} 0 {0.02 * (x + 1):g} 0 0\n" for x, y, _ in SQUARE)
    words = [
        "render",
        write("m.obj", vertices + "f 1 2 3 4\n"),
        "--size",
        "256",
        "--eye",
        "0,0,5",
        "--ortho",
        "2",
        "--shader",
        "unlit",
    ]
    run(*words, "--bit-depth", "16", "-o", "a.png")
    red = cv2.imread("a.png", cv2.IMREAD_UNCHANGED)[100, :, 2].astype(int)
    assert np.diff(red).min() > 0 and red[-1] == pytest.approx(0.04 * 65535, rel=0.03)
    needs("exr")
    run(*words, "-o", "a.exr")
    run("compare", "a.png", "a.exr", "--tolerance", "0.05")


@pytest.mark.parametrize("seed", range(12))
def test_glass_shows_the_same_when_the_whole_backdrop_is_drawn(seed):
    random = np.random.default_rng(seed)
    scene = rastile.Scene()
    noise = random.integers(0, 255, (64, 64, 3), np.uint8)
    scene.add(rastile.Mesh(SQUARE * 9 - (0, 0, 2), FACES, uvs=SQUARE[:, :2] * 2, texture=noise))
    vertices, faces = sphere(12)
    glass = dict(color="#fff", transmission=1, ior=random.uniform(1.1, 2.5), roughness=random.choice([0, 0.1, 0.3]))
    glass.update(thickness=random.choice([0, 0.3, 1.5]), dispersion=random.choice([0, 5]))
    scene.add(rastile.Mesh(vertices * 0.3 + random.uniform(-2, 2, 3) * (1, 1, 0.5), faces, **glass))
    lens = dict(ortho=6) if seed % 3 == 0 else dict(fov=random.uniform(50, 90))
    view = dict(size=(700, 500), eye=(0, 0, 6), target=(0, 0, 0), near=1, far=20, environment="studio", **lens)
    alone = rastile.render(scene, **view).color
    # Behind the wall, where it cannot show, but it could blur in anything.
    scene.add(rastile.Mesh(SQUARE - (0, 0, 3), FACES, transmission=1, roughness=1))
    assert np.array_equal(alone, rastile.render(scene, **view).color)


@pytest.mark.parametrize("ior, dispersion, roughness", [(1.33, 1, 0.545), (1.2, 20, 0.5), (1.05, 40, 0.9)])
def test_every_colour_of_rough_dispersive_glass_finds_its_blur(ior, dispersion, roughness):
    glass = ball(color="#fff", transmission=1, thickness=0.5, ior=ior, dispersion=dispersion, roughness=roughness)
    frame = front(glass, size=128, environment="white", background="white", **LINEAR)
    assert frame.float_color[64, 64, :3] == pytest.approx(1, abs=0.02)
