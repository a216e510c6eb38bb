import gzip
import io
import os
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from builders import QUAD, SQUARE_OBJ, Gltf, centre, front, picture, plain, png, write
from PIL import Image

import rastile

GREEN = (0, 200, 0)
PNG_KINDS = [
    (0, 1),
    (0, 2),
    (0, 4),
    (0, 8),
    (0, 16),
    (2, 8),
    (2, 16),
    (3, 1),
    (3, 2),
    (3, 4),
    (3, 8),
    (4, 8),
    (4, 16),
    (6, 8),
    (6, 16),
]


def textured(image, name="t.png", mtl="map_Kd t.png", start="mtllib m.mtl\nusemtl m\n", folder="."):
    write(name, image)
    write(f"{folder}/m.mtl", b"newmtl m\n" + (mtl.encode() if isinstance(mtl, str) else mtl))
    return write(f"{folder}/m.obj", start + SQUARE_OBJ + QUAD)


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize("color_type, depth", PNG_KINDS)
def test_every_kind_of_png(color_type, depth, interlaced):
    random = np.random.default_rng(depth)
    samples = random.integers(0, 2**depth, (37, 53, {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[color_type]))
    values, chunks = samples >> 8 if depth == 16 else samples * 255 / (2**depth - 1), []
    expected = np.full((37, 53, 4), 255.0)
    if color_type == 3:
        palette = random.integers(0, 256, (2**depth, 4), np.uint8)
        expected, chunks = palette[samples[..., 0]], [
            (b"PLTE", palette[:, :3].tobytes()),
            (b"tRNS", palette[:, 3].tobytes()),
        ]
    elif color_type >= 4:
        expected[..., :3], expected[..., 3] = values[..., :-1], values[..., -1]
    else:
        expected[..., :3], chunks = values, [(b"tRNS", samples[0, 0].astype(">u2").tobytes())]
        expected[(samples == samples[0, 0]).all(-1), 3] = 0
    write("t.png", png(samples, depth, color_type, interlaced, chunks))
    assert rastile.compare(np.rint(expected).astype(np.uint8), "t.png")


@pytest.mark.parametrize("mode, options", [("RGB", {}), ("RGB", {"progressive": True}), ("L", {}), ("CMYK", {})])
def test_jpegs_match_pillow(mode, options):
    ramp = np.dstack(np.meshgrid(np.arange(64) * 4, np.arange(64) * 3) + [np.full((64, 64), 90)]).astype(np.uint8)
    Image.fromarray(ramp).convert(mode).save("t.jpg", quality=95, **options)
    frame = front(textured(open("t.jpg", "rb").read()), size=64, filter="nearest")
    assert rastile.compare(Image.open("t.jpg").convert("RGB"), frame, tolerance=3)


@pytest.mark.parametrize("kind", ["tiff", "webp", "bmp"])
def test_other_texture_formats(kind, needs):
    needs(kind)
    assert centre(textured(plain(GREEN, kind)))[:3] == pytest.approx(GREEN, abs=3)


def test_damage_is_reported():
    whole = picture(np.random.default_rng(1).integers(0, 256, (64, 64, 3)))
    with pytest.raises(rastile.Error, match="t.png"):
        rastile.load(textured(whole[:2000]), strict=True)
    wrong_sum = whole[:-13] + bytes([whole[-13] ^ 1]) + whole[-12:]
    assert "checksum" in rastile.load(textured(wrong_sum)).notes[0]
    with pytest.warns(UserWarning, match="DDS"):
        rastile.load(textured(b"DDS " + bytes(200)))


@pytest.mark.parametrize("kind, side", [("png", 1500), ("png", 1536), ("jpeg", 2800)])
def test_bytes_do_not_depend_on_which_levels_were_built(kind, side):
    noise = Image.fromarray(np.random.default_rng(2).integers(0, 256, (side // 4, side // 4, 3), np.uint8))
    data = io.BytesIO()
    noise.resize((side, side)).save(data, kind, compress_level=1)
    model = textured(data.getvalue())
    heights = [2, 0.02, 0.3, 1, 0.05, 8]
    alone = [front(model, size=64, ortho=height).color for height in heights]
    scene = rastile.load(model)
    with ThreadPoolExecutor(3) as threads:
        shared = list(threads.map(lambda height: front(scene, size=64, ortho=height).color, heights))
    assert np.array_equal(alone, shared)
    close_up = front(scene, size=64, ortho=128 / side, filter="nearest")
    first = side // 2 - 32
    assert rastile.compare(np.asarray(Image.open(data))[first : first + 64, first : first + 64], close_up, tolerance=3)


@pytest.mark.parametrize(
    "keys",
    [
        dict(start="mtllib m.mtl\n"),
        dict(mtl="map_Ka t.png"),
        dict(start="mtllib renamed.mtl\nusemtl m\n"),
        dict(name="materials/textures/t.png", folder="meshes"),
        dict(name="贴图.png", mtl="map_Kd 贴图.png".encode("gbk")),
        dict(name="表.png", mtl="map_Kd 表.png".encode("shift_jis")),
        dict(name=unicodedata.normalize("NFD", "é.png"), mtl="map_Kd é.png"),
    ],
)
def test_a_texture_that_is_there_is_found(keys):
    assert centre(textured(plain(GREEN), **keys), quiet=True) == (*GREEN, 255)


def test_every_missing_texture_is_named():
    with pytest.warns(UserWarning, match="a.png.*b.png"):
        rastile.load(textured(b"", mtl="map_Kd a.png\nmap_Ke b.png"))


def test_an_oversize_texture_is_reduced():
    assert centre(textured(picture(np.full((4, 20000, 3), GREEN)))) == (*GREEN, 255)


def test_partial_alpha_blends_unless_a_flag_says_otherwise():
    model = textured(plain((*GREEN, 77)))
    assert [centre(model, alpha=mode, quiet=True)[3] for mode in (None, "cutout", "opaque")] == [77, 0, 255]


@pytest.mark.parametrize("size", [16, 128, 1024])
def test_a_thin_cut_out_keeps_its_coverage(size):
    fence = np.full((1024, 1024, 4), 255)
    fence[:, np.arange(1024) % 6 > 1, 3] = 0
    assert front(textured(picture(fence)), size=size).color[..., 3].mean() / 255 == pytest.approx(1 / 3, abs=0.1)


def test_colour_flags_and_gzip():
    assert centre(textured(b"", mtl="Kd 0.2159 0.0513 0.0144"), material_colors="linear")[:3] == (128, 64, 32)
    textured(plain((153, 102, 51)))
    os.remove("m.obj")
    write(
        "m.obj.gz",
        gzip.compress(
            ("mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ.replace(" 0\nv", " 0 0.6 0.4 0.2\nv", 4) + QUAD).encode()
        ),
    )
    assert centre("m.obj.gz", vertex_colors="off")[:3] == (153, 102, 51) != centre("m.obj.gz")[:3]


@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("step", [1, 2, 8, 128])
def test_each_level_of_a_data_map_is_the_mean_of_its_texels(channels, step):
    random = np.random.default_rng(step)
    smooth = np.asarray(Image.fromarray(random.integers(0, 160, (8, 8), np.uint8)).resize((1024, 1024)))
    pixels = np.dstack([smooth + random.integers(0, 56, smooth.shape)] * 3 + [smooth * 0 + 255] * (channels - 3))
    model = Gltf(
        pbrMetallicRoughness={"metallicFactor": 0}, extensions={"KHR_materials_specular": {"specularFactor": 0}}
    )
    model["materials"][0]["occlusionTexture"] = model.texture(pixels)
    side = 1024 // step
    view = dict(size=side, shader="pbr", environment="white", tone_map="none", float_color=True)
    expected = pixels[..., 0].reshape(side, step, side, step).mean((1, 3)) / 255
    assert np.abs(front(model.save(), **view).float_color[..., 0] - expected).max() < 2e-3
