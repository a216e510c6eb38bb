"""Renders a glTF file with Cycles. Blender runs it, with MODEL ENVIRONMENT SAMPLES and Rastile's camera flags."""

import argparse
import importlib
import math
import sys
from pathlib import Path

import numpy as np

bpy, mathutils = map(importlib.import_module, ("bpy", "mathutils"))
setattr(np, "bool", bool)  # Blender 3.4's importer needs this alias, which NumPy 1.24 lacks

parser = argparse.ArgumentParser()
for operand in ("model", "environment", "samples", "--eye", "--target", "--fov", "--size", "-o"):
    parser.add_argument(operand)
job = parser.parse_args(sys.argv[sys.argv.index("--") + 1 :])

bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath=job.model)
scene = bpy.context.scene

lens = bpy.data.cameras.new("lens")
lens.sensor_fit, lens.clip_start, lens.angle_y = "VERTICAL", 1e-3, math.radians(float(job.fov))
scene.camera = bpy.data.objects.new("camera", lens)
scene.collection.objects.link(scene.camera)
# Blender's Z is up.
eye, target = (mathutils.Vector((x, -z, y)) for x, y, z in (map(float, at.split(",")) for at in (job.eye, job.target)))
scene.camera.location, scene.camera.rotation_euler = eye, (eye - target).to_track_quat("Z", "Y").to_euler()

scene.world = bpy.data.worlds.new("world")
scene.world.use_nodes = True
tree = scene.world.node_tree
sky = tree.nodes.new("ShaderNodeTexEnvironment")
sky.image = bpy.data.images.load(str(Path(job.environment).resolve()))
tree.links.new(sky.outputs["Color"], tree.nodes["Background"].inputs["Color"])

scene.render.engine = "CYCLES"
scene.render.resolution_x = scene.render.resolution_y = int(job.size)
scene.view_settings.view_transform = "Standard"
scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.pixel_filter_type = int(job.samples), False, "BOX"
scene.render.filepath = str(Path(job.o).resolve())
bpy.ops.render.render(write_still=True)
