"""Image files that are damaged, or whole but unusual."""

import os
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
import tifffile
from builders import QUAD, SQUARE_OBJ, Gltf, centre, front, level, picture, write
from PIL import Image, ImageCms, ImageOps

import rastile

NOISE = np.random.default_rng(3).integers(0, 256, (64, 64, 3), np.uint8)
# The JPEG texture of an OBJ model has two decoders above 1024², and is not held in memory above 2560².
SIDES = [64, 1100, 2600]


def jpeg(side=64, **options):
    return picture(Image.fromarray(NOISE).resize((side, side)), "jpeg", **options)


def with_segment(whole, marker, body):
    return whole[:2] + struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body + whole[2:]


def halved(whole):
    return whole[: len(whole) // 2]


def obj_with(image, key="map_Kd"):
    write("t.jpg", image)
    write("m.mtl", f"newmtl m\n{key} t.jpg")
    return write("m.obj", "mtllib m.mtl\nusemtl m\n" + SQUARE_OBJ + QUAD)


def assert_reads_as(name, expected, tolerance=0):
    assert rastile.compare(np.asarray(expected, np.uint8), name, tolerance=tolerance)


def assert_refused(name, cause):
    with pytest.raises(rastile.Error, match=f"^{name}: .*{cause}"):
        rastile.compare(name, name)


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_is_refused_wherever_it_is_cut(progressive):
    # The thumbnail has an end mark of its own.
    whole = with_segment(jpeg(progressive=progressive), 0xE1, b"Exif\0\0" + jpeg(8))
    for length in [*range(2, len(whole), 37), len(whole) - 2, len(whole) - 1]:
        assert_refused(write("t.jpg", whole[:length]), "cut short")
    assert_refused(write("t.jpg", halved(whole).ljust(len(whole), b"\0")), "cut short")
    assert_refused(write("t.jpg", b"\xff" + halved(whole)), "cut short")


def test_a_jpeg_with_too_many_huffman_codes_is_refused():
    table = bytes([0] + [0] * 14 + [255, 255]) + bytes(510)
    assert_refused(write("t.jpg", with_segment(jpeg(), 0xC4, table)), "a Huffman table has 510 codes")


def test_what_follows_the_end_of_a_jpeg_is_ignored():
    write("plain.jpg", jpeg())
    for whole in [jpeg() + halved(jpeg()), jpeg()[:-2] + b"\xff\xff\xff\xd9", jpeg()[:-2] + bytes(9) + b"\xff\xd9"]:
        assert rastile.compare("plain.jpg", write("t.jpg", whole))


@pytest.mark.parametrize("side", SIDES)
def test_a_cut_jpeg_is_no_texture(side):
    gltf = Gltf(pbrMetallicRoughness={"baseColorTexture": {"index": 0}})
    gltf.add("textures", {"source": gltf.add("images", {"bufferView": gltf.view(halved(jpeg(side)))})})
    for model in [obj_with(halved(jpeg(side))), gltf.save()]:
        with pytest.raises(rastile.Error, match="cut short"):
            rastile.load(model, strict=True)


@pytest.mark.parametrize("ortho", [2, 0.01])
def test_a_cut_jpeg_is_named_when_it_is_decoded_late(run, ortho):
    model = obj_with(halved(jpeg(1100)), "norm")
    flags = f"--size 16 --eye 0,0,5 --target 0,0,0 --ortho {ortho} --no-color --normals n.npy".split()
    assert "t.jpg: the image is damaged (cut short)" in run("render", model, *flags, status=2).stderr


@pytest.mark.parametrize("side", SIDES)
def test_a_jpeg_that_only_libjpeg_reads_opens_at_any_size(side):
    # Conditioning tables belong to arithmetic coding, and mean nothing to these pixels.
    model = obj_with(with_segment(jpeg(side), 0xCC, b"\x00\x10"))
    expected = np.asarray(Image.open(write("plain.jpg", jpeg(side))))
    assert_reads_as("t.jpg", expected, 3)
    first = side // 2 - 32
    close_up = front(model, size=64, ortho=128 / side, filter="nearest", strict=True)
    assert rastile.compare(expected[first : first + 64, first : first + 64], close_up, tolerance=3)


def test_a_damaged_png_says_how():
    whole = picture(NOISE)
    for length in [len(whole) // 2, len(whole) - 30]:
        assert_refused(write("t.png", whole[:length]), "cut short")
    assert_reads_as(write("t.png", whole[:-12]), NOISE)  # only the closing chunk is missing
    assert_refused(write("t.png", whole.replace(b"\r\n", b"\n")), "damaged.*as text")


def test_a_png_from_an_ios_app_keeps_its_colours():
    def chunk(name, body):
        return struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))

    # Premultiplied BGRA, deflated with no zlib wrapper.
    row = zlib.compress(bytes([0, 30, 100, 200, 255, 10, 20, 50, 51]))[2:-4]
    header = struct.pack(">IIBBBBB", 2, 1, 8, 6, 0, 0, 0)
    chunks = [(b"CgBI", b"\x50\x00\x20\x02"), (b"IHDR", header), (b"IDAT", row), (b"IEND", b"")]
    write("t.png", b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*part) for part in chunks))
    assert_reads_as("t.png", [[(200, 100, 30, 255), (250, 100, 50, 51)]])


@pytest.mark.parametrize("order, mark", [("<", b"II"), (">", b"MM")])
def test_a_big_tiff_in_either_byte_order(order, mark, needs):
    needs("tiff")
    tags = {256: 2, 257: 1, 258: 8, 259: 1, 262: 1, 273: 16, 277: 1, 278: 1, 279: 2}
    entries = b"".join(struct.pack(order + "HHQH6x", tag, 3, 1, value) for tag, value in tags.items())
    start = mark + struct.pack(order + "HHHQBBQ", 43, 8, 0, 18, 40, 200, len(tags))
    assert_reads_as(write("t.tif", start + entries + bytes(8)), [[(40, 40, 40), (200, 200, 200)]])


def test_a_tiff_that_cannot_be_read_says_why(needs):
    needs("tiff")
    Image.fromarray(np.ones((4, 4), np.float32)).save("t.tif")
    assert_refused("t.tif", "32-bit")


@pytest.mark.parametrize("layout", [{}, {"tile": (16, 16)}, {"planarconfig": "separate"}, {"rowsperstrip": 7}])
@pytest.mark.parametrize("colors", [1, 3])
@pytest.mark.parametrize("extra", ["unassalpha", "assocalpha", "unspecified"])
def test_a_tiffs_extra_sample_is_what_its_tag_says(needs, extra, colors, layout):
    needs("tiff")
    straight = np.dstack([NOISE[:40, :20, :colors], NOISE[:40, :20, 0] // 2 + 128]).astype(float)
    stored = straight.copy()
    if extra == "assocalpha":
        stored[..., :-1] *= stored[..., -1:] / 255
    stored = np.moveaxis(stored, 2, 0) if "planarconfig" in layout else stored
    kind = "rgb" if colors == 3 else "minisblack"
    tifffile.imwrite("t.tif", stored.round().astype(np.uint8), photometric=kind, extrasamples=[extra], **layout)
    expected = straight[..., [0, 0, 0, 1] if colors == 1 else [0, 1, 2, 3]]
    if extra == "unspecified":
        expected[..., 3] = 255
    assert np.abs(rastile._core.read_image("t.tif") - expected).max() <= 1


def exr(channels, bottom_up=False, shown=None):
    """Uncompressed floats, from a name to an array of rows."""

    def attribute(name, kind, value):
        return f"{name}\0{kind}\0".encode() + struct.pack("<I", len(value)) + value

    names = sorted(channels)
    height, width = np.shape(channels[names[0]])
    listed = b"".join(name.encode() + b"\0" + struct.pack("<4I", 2, 0, 1, 1) for name in names)
    header = b"v/1\1\2\0\0\0" + attribute("channels", "chlist", listed + b"\0")
    header += attribute("compression", "compression", b"\0") + attribute("lineOrder", "lineOrder", bytes([bottom_up]))
    for window, box in ("dataWindow", None), ("displayWindow", shown):
        header += attribute(window, "box2i", struct.pack("<4i", *(box or (0, 0, width - 1, height - 1))))
    size = 4 * width * len(names)
    order = range(height)[:: -1 if bottom_up else 1]
    rows = [struct.pack("<2i", y, size) + np.array([channels[n][y] for n in names], "<f4").tobytes() for y in order]
    offsets = [len(header) + 1 + 8 * height + order.index(y) * (8 + size) for y in range(height)]
    return header + b"\0" + struct.pack(f"<{height}Q", *offsets) + b"".join(rows)


def test_an_exr_picture_is_its_display_window(needs):
    needs("exr")
    data = exr({"Y": [[1, 0, 1], [0, 1, 0]]}, shown=(1, -1, 3, 0))
    assert_reads_as(write("t.exr", data), [[0, 0, 0], [0, 255, 0]])


def test_exr_in_either_line_order_and_with_layers(needs):
    needs("exr")
    ramp = np.linspace(0, 1, 12).reshape(4, 3)
    expected = np.dstack([level(ramp), level(ramp / 2), 0 * ramp]).round()
    for layer, others in [("", {}), ("Scene.Combined.", {"Scene.Albedo.R": 1 - ramp, "Scene.Albedo.G": ramp})]:
        for bottom_up in (False, True):
            data = exr({layer + "R": ramp, layer + "G": ramp / 2, layer + "B": 0 * ramp, **others}, bottom_up)
            assert_reads_as(write("t.exr", data), expected, 1)
    assert_refused(write("t.exr", data[:-9]), "damaged")


@pytest.mark.parametrize("compression", range(1, 10))
def test_every_compression_of_exr(needs, compression):
    needs("exr")
    linear = np.ones((40, 48, 1)) * (0.1, 0.3, 0.6)
    pixels = "numpy.full((40, 48, 3), (0.6, 0.3, 0.1), 'f4')"
    program = f"import cv2, numpy; cv2.imwrite('t.exr', {pixels}, [48, 1, 49, {compression}])"
    subprocess.run([sys.executable, "-c", program], env={**os.environ, "OPENCV_IO_ENABLE_OPENEXR": "1"}, check=True)
    assert_reads_as("t.exr", level(linear).round(), 2)


def test_exr_data_is_linear_and_one_channel_is_grey(needs):
    needs("exr")
    assert centre(obj_with(exr({"Y": [[0.2]]}))) == pytest.approx([level(0.2)] * 3 + [255], abs=1)
    assert centre(obj_with(exr({"Z": [[0.25]]}), "map_d"))[3] == 64
    flat = obj_with(exr({"R": [[0.5]], "G": [[0.5]], "B": [[1]]}), "norm")
    assert front(flat, normals=True).normals[8, 8] == pytest.approx((0, 0, 1), abs=0.01)
    assert rastile.load(flat).notes == []


def test_without_its_emissive_map_an_obj_does_not_glow():
    expected = centre(obj_with(picture([[(0, 0, 0)]]), "map_Ke"), shader="pbr")
    assert centre(obj_with(b"", "Ke 1 1 1\nmap_Ke"), shader="pbr", quiet=True) == expected


def test_a_texture_that_opens_for_colour_gives_the_same_data_without():
    model = Gltf(normalTexture={"index": 0})
    model["textures"] = [
        {"source": model.add("images", {"bufferView": model.view(jpeg()[:-2] + bytes(900) + b"\xff\xd9")})}
    ]
    expected = front(model.save(), normals=True).normals
    assert np.array_equal(front("m.glb", normals=True, no_color=True).normals, expected)


@pytest.mark.parametrize("kind", ["jpeg", "png"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_background_follows_its_orientation(orientation, kind):
    exif = Image.Exif()
    exif[274] = orientation
    write("photo." + kind, picture(NOISE[:2, :3].repeat(16, 0).repeat(16, 1), kind, exif=exif.tobytes(), subsampling=0))
    expected = np.asarray(ImageOps.exif_transpose(Image.open("photo." + kind)))
    frame = front(
        write("m.obj", SQUARE_OBJ + QUAD),
        target=(0, 0, 9),
        size=expected.shape[1::-1],
        background="photo." + kind,
        quiet=True,
    )
    assert rastile.compare(expected, frame.rgb, tolerance=3)


@pytest.mark.parametrize("kind", ["jpeg", "png", "tiff"])
def test_a_background_that_is_not_srgb_gets_a_note(run, needs, assets, kind):
    needs("tiff")
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    red = struct.unpack_from(">I", srgb, srgb.index(b"rXYZ") + 4)[0] + 8
    wide = srgb[:red] + struct.pack(">i", round(0.515 * 65536)) + srgb[red + 4 :]
    for profile in (srgb, wide):
        photo = write("photo." + kind, picture(NOISE, kind, icc_profile=profile))
        said = run("render", assets / "cube.obj", "--size", 8, "--background", photo, "--strict").stderr
        assert ("not sRGB" in said) == (profile == wide)


@pytest.mark.parametrize(
    "names, expected",
    [
        ("r g b", (255, 0, 255)),
        ("c.red c.green c.blue", (255, 0, 255)),
        ("N.X N.Y N.Z", (255, 0, 255)),
        ("L.A L.Y", (0, 0, 0)),
        ("A R", (0, 0, 0)),
    ],
)
def test_exr_channels_by_other_names(needs, names, expected):
    needs("exr")
    assert_reads_as(write("t.exr", exr(dict(zip(names.split(), ([[1]], [[0]], [[1]]))))), [[expected]])
