"""Every flag means the same to the package as to the native command."""

import json
import subprocess

import pytest
from front_ends import FLAGS, SEVERAL_FRAMES, assert_same_as_render, in_memory, read_raw

SCRIPT = """
    import fs from "node:fs";
    import { render } from "rastile";
    process.chdir(process.argv[1]);
    const frame = await render("a.scene.json", JSON.parse(process.argv[2]));
    for (const name of ["color", "depth", "normals", "object-ids", "triangle-ids"]) {
        const values = frame[name.replace("-i", "I")];
        if (values?.length) fs.writeFileSync(name, values);
    }"""


def camel_case(flag):
    first, *rest = flag.split("-")
    return first + "".join(word.title() for word in rest)


@pytest.mark.parametrize("name", [name for name in FLAGS if name not in SEVERAL_FRAMES])
def test_a_flag_gives_the_command_s_bytes(project, name):
    def javascript(folder, flags):
        options = json.dumps({camel_case(flag): value for flag, value in in_memory(flags).items()})
        subprocess.run(["node", "--input-type=module", "-e", SCRIPT, folder, options], cwd=project, check=True)
        return read_raw(folder)

    assert_same_as_render(name, [javascript])
