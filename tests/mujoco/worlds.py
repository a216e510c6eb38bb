"""Small MuJoCo models, which together use all that it can draw."""

import mujoco
import numpy as np

ASSETS = """
<asset>
  <texture type="skybox" builtin="gradient" rgb1=".4 .6 .9" rgb2=".1 .1 .2" width="50" mark="cross" markrgb="1 1 0"/>
  <texture name="tiles" type="2d" builtin="checker" rgb1=".8 .7 .5" rgb2=".3 .4 .5" width="60" height="60"/>
  <texture name="ramp" type="2d" builtin="flat" width="32" height="32"/>
  <texture name="dice" type="cube" builtin="flat" width="30"/>
  <material name="floor" texture="tiles" texrepeat="1.3 1.3" texuniform="true" reflectance=".3"/>
  <material name="ramp" texture="ramp" texrepeat="1.5 .7"/>
  <material name="even" texture="ramp" texrepeat="5 3" texuniform="true"/>
  <material name="dice" texture="dice" specular="1" shininess=".9"/>
  <material name="glow" emission=".6" reflectance=".5"/>
  <mesh name="wedge" vertex="0 0 0 .5 0 0 0 .4 0 0 0 .3 .3 .3 .2"/>
  <mesh name="tent" vertex="0 0 0 .5 0 0 0 .5 0 0 0 .5" face="0 2 1 0 1 3 0 3 2 1 2 3" texcoord="0 0 1 0 0 1 1 1"/>
  <hfield name="hills" nrow="4" ncol="5" size=".4 .3 .2 .05" elevation="0 1 0 2 1 3 0 1 1 0 0 2 3 0 1 1 0 0 2 0"/>
</asset>"""
FLOOR = '<geom type="plane" size="0 0 .1" material="floor"/>'
# Tilted about both axes, it would make MuJoCo's floor shadow itself in specks.
SUN = '<light pos="0 0 3" dir=".3 0 -1" type="directional" diffuse=".5 .5 .4"/>'
CAMERA = '<camera pos="1.4 -2.2 1.1" xyaxes="22 14 0 -.15 .24 1" {}/>'


def shapes(extra=""):
    kinds = [
        'type="sphere" size=".2"',
        'type="capsule" size=".12 .15"',
        'type="ellipsoid" size=".25 .15 .1"',
        'type="cylinder" size=".17 .12"',
        'type="box" size=".2 .15 .1"',
        'type="mesh" mesh="wedge"',
        'type="mesh" mesh="tent"',
        'type="hfield" hfield="hills"',
    ]
    return "".join(
        f'<geom {kind} pos="{i % 4 * 0.6 - 0.9} {i // 4 * 0.8 - 0.4} {0.2 + i // 4 * 0.3}"'
        f' euler="20 {i * 9} 0" {extra}/>'
        for i, kind in enumerate(kinds)
    )


LINKS = """
<site name="top" pos="-.5 0 1" size=".06" rgba="0 1 0 1"/>
<body name="a" pos="0 0 .5"><joint name="swing" axis="0 1 0"/><geom size=".1"/><site name="end" type="box" pos=".4 0 0"
  size=".05 .05 .05"/><site name="eye" pos="0 0 -.15" euler="160 0 0"/></body>"""
SKIN = """
<deformable><skin material="ramp" vertex="-.5 0 .2 .5 0 .2 .5 .2 .9 -.5 .2 .9"
  face="0 1 2 0 2 3" texcoord="0 0 1 0 1 1 0 1">
  <bone body="a" bindpos="0 0 .4" bindquat="1 0 0 0" vertid="0 1 2 3" vertweight="1 1 1 1"/></skin></deformable>"""
TENDON = """
<tendon><spatial width=".02" rgba="1 .3 .3 1"><site site="top"/><site site="end"/></spatial></tendon>
<sensor><rangefinder site="eye"/></sensor>"""
FLEXES = """
<flexcomp name="cloth" type="grid" count="4 4 1" spacing=".2 .2 .2" pos="-.4 0 .5" euler="50 0 0" dim="2" radius=".02"
  material="ramp"><edge equality="true"/></flexcomp>
<flexcomp name="rope" type="grid" count="5 1 1" spacing=".2 .2 .2" pos=".5 0 .4" dim="1" radius=".04">
  <edge equality="true"/></flexcomp>"""
LAMPS = """
<light pos="1 -1 2" dir="-1 1 -2" diffuse=".7 .2 .2" cutoff="30" exponent="4" ambient=".1 .1 .1"/>
<light pos="-2 -1 1.5" dir="2 1 -1.5" diffuse=".2 .3 .9" attenuation=".5 .2 .05"/>
<light pos="0 0 2" diffuse="0 .4 0" castshadow="false"/>"""

# The world's body, and what stands beside it.
WORLDS = {
    "plain": (FLOOR + SUN + shapes('rgba=".8 .4 .3 1"'), ""),
    "flat textures": (FLOOR + SUN + shapes('material="ramp"'), ""),
    "even textures": (FLOOR + SUN + shapes('material="even"'), ""),
    # On a mesh with UVs, MuJoCo shows whichever 2D texture it used last.
    "cube textures": (FLOOR + SUN + shapes('material="dice"').replace("tent", "wedge"), ""),
    "translucent": (FLOOR + SUN + shapes('rgba=".3 .9 .5 .4"'), ""),
    "lamps": ('<geom type="plane" size="2 2 .1"/>' + LAMPS + shapes(), ""),
    "no lamps": (FLOOR + shapes(), '<visual><headlight active="0"/></visual>'),
    "table": (
        SUN + '<geom type="box" size="1.4 1 .2" pos="0 0 -.1" material="glow" rgba=".3 .2 .2 1"/>' + shapes(),
        "",
    ),
    "ceiling": ('<geom type="plane" size="1 1 .1" pos="0 0 1.3" material="ramp"/>' + FLOOR + SUN + shapes(), ""),
    "coarse": (FLOOR + SUN + shapes(), '<visual><quality numslices="7" numstacks="4" offsamples="0"/></visual>'),
    "tendon": (FLOOR + SUN + LINKS, TENDON),
    "skin": (FLOOR + SUN + LINKS, SKIN),
    "flexes": (FLOOR + SUN + FLEXES, ""),
}


def load(name, lens=""):
    body, rest = WORLDS[name]
    visual = '<visual><map fogstart="1" fogend="3"/><rgba fog=".6 .6 .7 1" haze=".9 .8 .7 1"/></visual>'
    model = mujoco.MjModel.from_xml_string(
        f'<mujoco><statistic extent="2"/>{visual}{ASSETS}'
        f"<worldbody>{body}{CAMERA.format(lens)}</worldbody>{rest}</mujoco>"
    )
    for texture in model.tex("ramp"), model.tex("dice"):
        rows, columns = np.indices(texture.data.shape[:2]) / np.reshape(texture.data.shape[:2], (2, 1, 1))
        texture.data[:] = 255 * np.dstack([columns, rows, rows * 6 % 1])
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    return model, data


def all_three(renderer):
    color = renderer.render()
    renderer.enable_depth_rendering()
    depth = renderer.render()
    renderer.enable_segmentation_rendering()
    segments = renderer.render()
    renderer.disable_segmentation_rendering()
    return color, depth, segments


def decibels(a, b):
    return 10 * np.log10(255**2 / max(np.mean((a.astype(float) - b) ** 2), 1e-3))
