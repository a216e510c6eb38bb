import json

import numpy as np
import pytest
from builders import SQUARE, centre, front, write
from builders_3mf import BAMBU_COLORS, BLUE, GREEN, RED, assembly, metadata, moved, on_plates, part, save, shape

import rastile

WALL = shape(vertices=SQUARE[:, [0, 2, 1]] * 5 + (0, 0, 5))  # 10 mm tall
PRUSA = "; filament_colour = #FF0000;#00FF00\n; layer_height = 0.2\n; bed_shape = 0x0,200x0,200x200,0x200\n"


def column(model):
    """The wall's colour in each millimetre, from the bottom."""
    color = front(model, size=10, eye=(0, -20, 5), target=(0, 0, 5), up=(0, 0, 1), ortho=10, strict=True).color
    return [tuple(pixel) for pixel in color[::-1, 3]]


def x_range(model, **settings):
    return [corner[0] for corner in rastile.load(model, **settings).bounds]


def test_one_plate_can_be_chosen():
    model = write("m.3mf", on_plates(0, 300))
    assert x_range(model) == [-1, 301] and "2 plates" in rastile.load(model).notes[0]
    assert x_range(model, plate=2) == [299, 301] and not rastile.load(model, plate=2).notes
    with pytest.raises(rastile.Error, match="plate 3; those in use are 1, 2"):
        rastile.load(model, plate=3)
    assert x_range(save(part(shape())), plate=3) == [-1, 1]


def test_prusas_beds_go_by_place():
    model = save(part(shape(), [f'objectid="1" {moved(x)}' for x in (100, 380)]), {"Metadata/Slic3r_PE.config": PRUSA})
    assert [x_range(model, plate=plate) for plate in (1, 2)] == [[99, 101], [379, 381]]


def test_colour_changes_by_height():
    change = '<code print_z="4.1" type="0" extruder="1" color="#0000FF"/>'
    listed = f"<custom_gcodes_per_print_z>{change}</custom_gcodes_per_print_z>"
    files = {
        "Metadata/Slic3r_PE.config": PRUSA,
        "Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml": listed,
    }
    assert column(save(part(WALL), files)) == [RED] * 4 + [BLUE] * 6
    assert len(rastile.load("m.3mf").faces) == 2

    changes = '<layer top_z="2.1" type="2" extruder="2"/><layer top_z="7.1" type="2" extruder="3"/>'
    listed = f'<custom_gcodes_per_layer><plate><plate_info id="1"/>{changes}</plate></custom_gcodes_per_layer>'
    files = {"Metadata/custom_gcode_per_layer.xml": listed, **BAMBU_COLORS}
    assert column(save(part(WALL), files)) == [RED] * 2 + [GREEN] * 5 + [BLUE] * 3


def test_a_range_of_heights_has_its_own_filament():
    own = '<range min_z="3" max_z="5"><option opt_key="extruder">2</option></range>'
    files = {"Metadata/layer_config_ranges.xml": f'<objects><object id="1">{own}</object></objects>', **BAMBU_COLORS}
    assert column(save(part(WALL), files)) == [RED] * 3 + [GREEN] * 2 + [RED] * 5


def in_filament(number, **settings):
    project = json.dumps({"filament_colour": ["#FF0000", "#0000FF"], **settings})
    objects = f'<config><object id="1">{metadata(extruder=number)}</object></config>'
    return save(part(shape()), {"Metadata/project_settings.config": project, "Metadata/model_settings.config": objects})


def test_a_mixed_filament_is_estimated_and_an_unknown_one_is_named():
    mixed = in_filament(3, mixed_filament_definitions="1,2,1,1,25")
    assert centre(mixed) == pytest.approx((191, 0, 64, 255), abs=1) and "mixed" in rastile.load(mixed).notes[0]
    assert centre(in_filament(7)) == RED and "filament 7" in rastile.load("m.3mf").notes[0]


def test_a_negative_part_gets_a_note_and_a_blocker_is_left_out():
    both = shape(1) + shape(2) + assembly(3, 'objectid="1"', f'objectid="2" {moved(9)}')
    parts = '<config><object id="3"><part id="1"/><part id="2" subtype="negative_part"/></object></config>'
    model = save(part(both, ['objectid="3"']), {"Metadata/model_settings.config": parts})
    assert x_range(model) == [-1, 1] and "negative" in rastile.load(model).notes[0]

    blocker = '<metadatagroup><metadata name="cura:anti_overhang_mesh">True</metadata></metadatagroup><mesh>'
    items = ['objectid="1"', f'objectid="2" {moved(9)}']
    for other in shape(2).replace("<mesh>", blocker), shape(2, own='type="other"'):
        assert np.array_equal(x_range(save(part(shape(1) + other, items))), [-1, 1])
    only = part(shape(2, own='type="other"') + assembly(1, 'objectid="2"'))
    assert x_range(save(only)) == [-1, 1]
