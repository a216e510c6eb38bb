"""Every flag means the same to the package as to the native command."""

import json
import subprocess

import pytest
from front_ends import EXAMPLES, FLAGS, SEVERAL_FRAMES, assert_same_as_render, in_memory, prepare, read_raw, render

SCRIPT = """
    import fs from "node:fs";
    import { render } from "rastile";
    process.chdir(process.argv[1]);
    const frame = await render("a.scene.json", JSON.parse(process.argv[2]));
    for (const name of ["color", "depth", "normals", "object-ids", "triangle-ids", "barycentrics"]) {
        const values = frame[name.replace("-i", "I")];
        if (values?.length) fs.writeFileSync(name, values);
    }"""


def camel_case(flag):
    first, *rest = flag.split("-")
    return first + "".join(word.title() for word in rest)


@pytest.fixture
def javascript(project):
    def javascript(folder, flags):
        options = json.dumps({camel_case(flag): value for flag, value in in_memory(flags).items()})
        subprocess.run(["node", "--input-type=module", "-e", SCRIPT, folder, options], cwd=project, check=True)
        return read_raw(folder)

    return javascript


@pytest.mark.parametrize("name", [name for name in FLAGS if name not in SEVERAL_FRAMES])
def test_a_flag_gives_the_command_s_bytes(javascript, name):
    assert_same_as_render(name, [javascript])


@pytest.mark.parametrize("name", sorted(SEVERAL_FRAMES))
def test_a_flag_for_several_frames_is_refused_and_its_key_gives_the_first(javascript, name):
    settings = {name: EXAMPLES[name][0]}
    with pytest.raises(subprocess.CalledProcessError):
        javascript(prepare("flags", {}), settings)
    if name != "each-variant":  # which is no key
        assert javascript(prepare("keys", settings), {}) == render(prepare("render", settings), {}, "out{frame}.png")
