"""KTX2 textures, against the pixels of Basis Universal's own decoder."""

import platform
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from builders import QUAD, SQUARE_OBJ, Gltf, centre, picture, plain, write
from PIL import Image

import rastile

ROSE = (200, 40, 90)


@pytest.fixture
def basisu(encoders):
    program = encoders / "basisu/bin/linux" / ("arm64" if platform.machine() == "aarch64" else "x64") / "basisu"
    program.chmod(0o755)
    return lambda *words: subprocess.run([program, *words], check=True, capture_output=True)


def varied(width, height, channels):
    """Patches of one colour, ramps, edges and noise, in colour and in grey, so that each kind of block is used."""
    random = np.random.default_rng(5)

    def patches(side, count):
        coarse = random.integers(0, 256, (height // side + 1, width // side + 1, count), np.uint8)
        return coarse.repeat(side, 0).repeat(side, 1)[:height, :width]

    smooth = np.asarray(Image.fromarray(patches(5, 4)[:9, :9]).resize((width, height), Image.BICUBIC))
    apart = np.dstack([smooth[..., :1], patches(1, 1), smooth[..., 2:]])
    kinds = [patches(64, 4), patches(3, 4), patches(1, 4), smooth, apart, patches(7, 4) // 2 + patches(1, 4) // 16]
    pixels = np.choose(patches(16, 1) % len(kinds), kinds)
    pixels[..., :3] = np.where(patches(32, 1) < 70, pixels[..., :1], pixels[..., :3])
    pixels[..., 3:] = np.where(patches(24, 1) < 128, 255, pixels[..., 3:])
    return pixels[..., :channels]


def ktx2(pixels, vulkan_format, supercompression=0, pack=bytes):
    data = np.asarray(pixels, np.uint8)
    level = pack(data.tobytes())
    header = struct.pack("<9I", vulkan_format, 1, data.shape[1], data.shape[0], 0, 0, 1, 1, supercompression)
    return b"\xabKTX 20\xbb\r\n\x1a\n" + header + bytes(32) + struct.pack("<3Q", 104, len(level), data.size) + level


@pytest.mark.parametrize("size", [(1, 1), (13, 6), (203, 150)])
@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize(
    "words", ["", "-mipmap -q 30 -linear", "-uastc -ktx2_no_zstandard -uastc_level 3", "-uastc -mipmap"]
)
def test_pixels_equal_the_reference_decoders(basisu, needs, words, channels, size):
    if words == "-uastc -mipmap":
        needs("zstd")
    source = varied(*size, channels)
    basisu("-ktx2", *words.split(), write("t.png", picture(source)), "-output_file", "t.ktx2")
    basisu("-unpack", "-no_ktx", "t.ktx2")

    def unpacked(name):
        return np.asarray(Image.open(min(Path().glob(f"t_unpacked_{name}_0_*.png"))).convert("RGB"))[
            : size[1], : size[0]
        ]

    expected = unpacked("rgb_ASTC_RGBA" if "-uastc" in words else "rgb_ETC1_RGB")
    assert np.array_equal(rastile._core.read_image("t.ktx2")[..., :3], expected)
    alpha = rastile._core.read_image("t.ktx2")[..., 3].astype(int)
    if (source[..., 3:] == 255).all():
        assert (alpha == 255).all()
    elif "-uastc" in words:
        assert np.array_equal(alpha, unpacked("a_ASTC_RGBA")[..., 0])
    else:
        # The reference gives the alpha of ETC1S only after coding it again.
        assert np.abs(alpha - unpacked("a_ETC2_RGBA")[..., 0]).mean() < 2


def test_plain_formats():
    pixels = varied(5, 3, 4)
    for number, stored in [(37, pixels), (43, pixels), (44, pixels[..., [2, 1, 0, 3]])]:
        assert rastile.compare(pixels, write("t.ktx2", ktx2(stored, number)))
    assert rastile.compare(pixels[..., :3], write("t.ktx2", ktx2(pixels[..., :3], 29, 3, zlib.compress)))
    assert rastile.compare(pixels[..., [0, 0, 0]], write("t.ktx2", ktx2(pixels[..., :1], 9)))
    assert rastile.compare(pixels[..., :3] * np.uint8([1, 1, 0]), write("t.ktx2", ktx2(pixels[..., :2], 16)))


def test_gltf_reads_it_unless_there_is_a_fallback():
    model = Gltf(pbrMetallicRoughness={"baseColorTexture": {"index": 0}})
    model["images"] = [{"bufferView": model.view(ktx2([[ROSE]], 29))}, {"bufferView": model.view(plain((0, 255, 0)))}]
    model["textures"] = [{"extensions": {"KHR_texture_basisu": {"source": 0}}}]
    assert centre(model.save(), strict=True) == (*ROSE, 255)
    model["textures"][0]["source"] = 1
    assert centre(model.save(), strict=True) == (0, 255, 0, 255)


@pytest.mark.parametrize("words", ["", "-uastc -ktx2_no_zstandard"])
def test_a_cut_file_is_refused(basisu, words):
    basisu("-ktx2", *words.split(), write("t.png", picture(varied(20, 20, 4))), "-output_file", "t.ktx2")
    whole = Path("t.ktx2").read_bytes()
    for length in range(12, len(whole), 17):
        with pytest.raises(rastile.Error, match="t.ktx2: .*cut short"):
            rastile.compare(write("t.ktx2", whole[:length]), "t.png")


def test_what_is_not_read_is_named():
    for data, cause in [(ktx2([[ROSE]], 145), "Vulkan format 145"), (ktx2([[ROSE]], 29, 9), "supercompression 9")]:
        with pytest.raises(rastile.Error, match=cause):
            rastile.compare(write("t.ktx2", data), "t.ktx2")


@pytest.mark.parametrize("key, word", [(b"KTXswizzle\0bgra\0", "channels"), (b"KTXorientation\0ru\0", "orientation")])
def test_a_layout_that_is_not_read_gets_a_note(key, word):
    whole = ktx2(np.full((2, 2, 3), ROSE), 29)
    pairs = struct.pack("<I", len(key)) + key
    write("t.ktx2", whole[:56] + struct.pack("<2I", len(whole), len(pairs)) + whole[64:] + pairs)
    write("m.mtl", "newmtl m\nmap_Kd t.ktx2")
    assert word in rastile.load(write("m.obj", f"mtllib m.mtl\nusemtl m\n{SQUARE_OBJ}{QUAD}"), strict=True).notes[0]
