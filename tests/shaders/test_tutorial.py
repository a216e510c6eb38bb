import re


def test_the_tutorials_code_is_that_of_the_example(assets):
    page, source = ((assets.parent / name).read_text() for name in ("docs/shaders.md", "examples/shaders.cpp"))
    blocks = re.findall(r"```cpp\n(.*?)```", page, re.DOTALL)
    assert len(blocks) == 6 and all(block in source for block in blocks)
