import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from skimage.metrics import peak_signal_noise_ratio, structural_similarity


@pytest.mark.parametrize("channels", [3, 4])
def test_psnr_and_ssim_match_scikit_image(run, channels):
    random = np.random.default_rng(channels)
    expected = (
        np.add.outer(np.arange(41), np.arange(57))[..., None] + random.integers(20, 90, (41, 57, channels))
    ).astype(np.uint8)
    actual = (expected + random.integers(-15, 16, expected.shape)).astype(np.uint8)
    Image.fromarray(expected).save("a.png")
    Image.fromarray(actual).save("b.png")
    report = json.loads(run("compare", "a.png", "b.png", "--json", "--diff", "d.png", status=1).stdout)
    assert report["psnr"] == pytest.approx(peak_signal_noise_ratio(expected, actual), abs=1e-9)
    assert report["ssim"] == pytest.approx(structural_similarity(expected, actual, channel_axis=2), abs=1e-9)
    changed = (expected != actual).any(-1)
    assert report["differing_pixels"] == changed.sum()
    assert ((np.asarray(Image.open("d.png")) == [255, 0, 0]).all(-1) == changed).all()


def test_storage_does_not_matter_but_size_does(run):
    grey = Image.fromarray(np.arange(48, dtype=np.uint8).reshape(6, 8))
    grey.save("L.png")
    for mode in ("RGB", "RGBA", "P", "LA"):
        grey.convert(mode).save("other.png")
        assert "identical" in run("compare", "L.png", "other.png").stdout
    grey.resize((8, 7)).save("other.png")
    assert "expected 8x6, actual 8x7" in run("compare", "L.png", "other.png", status=1).stdout
    assert "gone.png" in run("compare", "L.png", "gone.png", status=2).stderr
    assert "is an input" in run("compare", "L.png", "other.png", "--diff", "./L.png", status=2).stderr


def test_two_16_bit_images_compare_at_16_bits(run):
    for name, value in (("a.png", 1000), ("b.png", 1020)):
        Image.fromarray(np.full((8, 8), value, np.uint16)).save(name)
    report = json.loads(run("compare", "a.png", "b.png", "--json", status=1).stdout)
    assert report["worst_difference"] == pytest.approx(20 / 257, abs=1e-5)
    Image.fromarray(np.full((8, 8), 1000 + 257, np.uint16)).save("b.png")
    run("compare", "a.png", "b.png", "--tolerance", "1")
    assert ".png" in run("compare", "a.png", "b.png", "--diff", "d.jpg", status=2).stderr


def test_arrays_compare_whatever_their_type_and_order(run):
    values = np.arange(-12, 12).reshape(2, 4, 3)
    np.save("a.npy", values.astype(np.int32))
    np.save("b.npy", np.asfortranarray(values + 0.25).astype(">f8"))
    run("compare", "a.npy", "b.npy", "--tolerance", "0.25")
    run("compare", "a.npy", "b.npy", "--tolerance", "0.2", status=1)
    with open("b.npy", "r+b") as file:
        file.truncate(150)
    assert "cut short" in run("compare", "a.npy", "b.npy", status=2).stderr


@pytest.mark.parametrize("kind", ["gif", "png"])
@pytest.mark.parametrize("greys, same", [([10], True), ([90], False), ([10, 50], True), ([10, 90], False)])
def test_folders_of_gifs_and_animations_pass_only_if_they_are_the_same(run, kind, greys, same):
    for folder, levels in (("old", [10, 50][: len(greys)]), ("new", greys)):
        first, *rest = [Image.new("L", (4, 4), level) for level in levels]
        Path(folder).mkdir()
        Image.new("L", (4, 4)).save(f"{folder}/same.bmp")
        first.save(f"{folder}/a.{kind}", save_all=True, append_images=rest)
    done = subprocess.run([os.environ["RASTILE"], "compare", "old", "new"], capture_output=True)
    assert (done.returncode == 0) == same


def test_a_difference_in_colour_counts_by_how_much_can_show(run):
    def passes(first, second, tolerance):
        for name, pixel in ("a.png", first), ("b.png", second):
            Image.new("RGBA", (8, 8), pixel).save(name)
        command = [os.environ["RASTILE"], "compare", "a.png", "b.png", "--tolerance", str(tolerance)]
        return subprocess.run(command, capture_output=True).returncode == 0

    assert passes((255, 255, 255, 0), (255, 255, 255, 1), 1) and not passes((9, 9, 9, 0), (9, 9, 9, 1), 0)
    assert passes((0, 0, 0, 51), (50, 0, 0, 51), 10) and not passes((0, 0, 0, 51), (50, 0, 0, 51), 9)
    assert not passes((0, 0, 0, 1), (1, 0, 0, 1), 0)


def test_pictures_of_two_sizes_have_a_diff(run):
    Image.new("RGB", (4, 2)).save("a.png")
    Image.new("RGB", (2, 3)).save("b.png")
    run("compare", "a.png", "b.png", "--diff", "d.png", status=1)
    is_marked = (np.asarray(Image.open("d.png").convert("RGB")) == (255, 0, 0)).all(2)
    assert is_marked.tolist() == [[0, 0, 1, 1], [0, 0, 1, 1], [1, 1, 1, 1]]
