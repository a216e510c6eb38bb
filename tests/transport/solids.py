"""Shapes for tests of light, and a way to draw them."""

import numpy as np
from builders import FACES, SQUARE, front, sphere

import rastile

LINEAR = dict(shader="pbr", tone_map="none", float_color=True, environment="white")


def light(*meshes, **settings):
    scene = rastile.Scene()
    for mesh in meshes:
        scene.add(mesh)
    return front(scene, **{**LINEAR, "trace": True, **settings}).float_color


def ball(centre=(0, 0, 0), radius=1, **material):
    points, faces = sphere()
    return rastile.Mesh(points * radius + centre, faces, normals=points, **material)


def box(half, turn=np.eye(3), without=(), **material):
    sides = [np.roll((SQUARE + (0, 0, 1)) * (sign, 1, sign), axis, 1) for axis in range(3) for sign in (1, -1)]
    corners = np.vstack([side for number, side in enumerate(sides) if number not in without]) * half @ turn.T
    corners = corners.reshape(-1, 4, 3)[:, FACES].reshape(-1, 3)
    normals = np.cross(corners[1::3] - corners[::3], corners[2::3] - corners[::3]).repeat(3, 0)
    return rastile.Mesh(corners, np.arange(len(corners)).reshape(-1, 3), normals=normals, **material)
