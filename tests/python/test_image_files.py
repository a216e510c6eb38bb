"""Image files that are damaged, or whole but unusual."""

import struct
import zlib

import numpy as np
import pytest
from builders import QUAD, SQUARE_OBJ, Gltf, front, picture, write
from PIL import Image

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
    for length in [len(whole) // 2, len(whole) - 12]:
        assert_refused(write("t.png", whole[:length]), "cut short")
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
