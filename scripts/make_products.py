#!/usr/bin/python3
"""Generates the chair, the ring and the room in assets/."""

import numpy as np
from make_assets import Array, Model, lathe, round_corners, tube

Triple = tuple[float, float, float]


def use(model: Model, part: str, material: str, smooth: bool = True) -> None:
    model.obj += [f"o {part}", f"usemtl {material}", "s 1" if smooth else "s off"]


def define(model: Model, name: str, *statements: str) -> None:
    model.mtl += [f"newmtl {name}", *statements]


def polygon(model: Model, corners: Array) -> None:
    model.obj += ["v {:g} {:g} {:g}".format(*corner) for corner in np.round(corners, 4) + 0.0]
    model.obj.append("f " + " ".join(str(index) for index in range(-len(corners), 0)))


def box(model: Model, low: Triple, high: Triple) -> None:
    for axis in range(3):
        for side in (0, 1):
            ends = [np.roll([side, u, v], axis) for u, v in ((0, 0), (1, 0), (1, 1), (0, 1))]
            polygon(model, np.where(ends if side else ends[::-1], high, low))


def cushion(half_size: Triple, radius: float) -> Array:
    """A box with round edges, about the origin."""
    quarter = np.linspace(0, np.pi / 2, 6)
    around = np.concatenate([quarter + turn * np.pi / 2 for turn in range(4)] + [quarter[:1]])[None, :]
    up = np.concatenate([quarter[:1], quarter, quarter + np.pi / 2, quarter[-1:] * 2])[:, None]
    normals = np.dstack([np.sin(up) * np.sin(around), -np.cos(up) + 0 * around, np.sin(up) * np.cos(around)])
    octant = np.dstack(
        np.broadcast_arrays(
            np.append(np.repeat([1, 1, -1, -1], 6), 1)[None, :],
            np.repeat([-1, 1], 7)[:, None],
            np.append(np.repeat([1, -1, -1, 1], 6), 1)[None, :],
        )
    )
    points: Array = normals * radius + octant * (np.array(half_size) - radius)
    points[[0, -1], :, ::2] = 0
    return points


def tilted(points: Array, degrees: float) -> Array:
    """Turned about X."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(points @ np.array([[1, 0, 0], [0, cosine, sine], [0, -sine, cosine]]))


def make_chair() -> None:
    model = Model("chair")
    define(model, "fabric", "Kd 0.78 0.74 0.66", "Pr 0.9")
    define(model, "wood", "Kd 0.55 0.36 0.2", "Pr 0.45")
    use(model, "seat", "fabric")
    model.grid(cushion((0.3, 0.06, 0.29), 0.045) + [0, 0.39, 0.02])
    use(model, "back", "fabric")
    model.grid(tilted(cushion((0.3, 0.22, 0.05), 0.045), -14) + [0, 0.66, -0.27])
    use(model, "legs", "wood")
    leg = lathe(np.array([(0, 0), (0.012, 0), (0.014, 0.004), (0.024, 0.57), (0, 0.57)]), 16)
    for x in (-0.325, 0.325):
        model.grid(tilted(leg, -6) + [x, 0, 0.28])
        model.grid(tilted(leg, 9) + [x, 0, -0.32])
    for z in (-0.26, 0.24):
        model.grid(cushion((0.32, 0.018, 0.014), 0.006) + [0, 0.315, z])
    use(model, "arms", "wood")
    for x in (-0.325, 0.325):
        model.grid(cushion((0.032, 0.014, 0.3), 0.012) + [x, 0.572, 0])
    model.save()


def brilliant() -> list[Array]:
    """The facets of a round stone of radius 1, with its girdle at the height 0."""

    def at(radius: float, sixteenths: int, height: float) -> list[float]:
        return [radius * np.sin(sixteenths * np.pi / 8), height, radius * np.cos(sixteenths * np.pi / 8)]

    crown, pavilion, lean = np.tan(np.radians(34.5)), np.tan(np.radians(40.8)), np.cos(np.pi / 8)
    table = [at(0.56, k, 0.44 * crown) for k in range(0, 18, 2)]
    facets = [table[:8]]
    for k in range(0, 16, 2):
        star, last_star = (at(0.76, k + step, (1 - 0.76 * lean) * crown) for step in (1, -1))
        low, last_low = (at(0.25, k + step, (0.25 * lean - 1) * pavilion) for step in (1, -1))
        first, middle, last = (at(1, k + step, 0) for step in range(3))
        facets += [[table[k // 2], star, table[k // 2 + 1]], [table[k // 2], last_star, first, star]]
        facets += [[star, first, middle], [star, middle, last], [low, middle, first], [low, last, middle]]
        facets.append([first, last_low, [0, -pavilion, 0], low])
    return [np.array(facet) for facet in facets]


def make_ring() -> None:
    model = Model("ring")
    define(model, "gold", "Kd 1 0.86 0.56", "Pm 1", "Pr 0.05")
    define(model, "platinum", "Kd 0.92 0.91 0.89", "Pm 1", "Pr 0.05")
    define(model, "diamond", "Kd 1 1 1", "Pr 0")
    use(model, "band", "gold")
    section = [(8.5, 0), (8.5, -1.7), (9.5, -1.7), (10.3, 0), (9.5, 1.7), (8.5, 1.7), (8.5, 0)]
    model.grid(tilted(lathe(round_corners(section, 2), 64), 90))
    use(model, "setting", "platinum")
    t = np.linspace(0, 1, 9)[:, None]
    for angle in np.radians(np.arange(0, 360, 60)):
        path = np.array([np.cos(angle), 0, np.sin(angle)]) * (0.8 + 3.75 * np.sin(t * np.pi / 2)) + t * [0, 5.6, 0]
        prong = tube(path + [0, 9.6, 0], np.gradient(path, axis=0), 0.42, 10)
        middle = prong[-1, :-1].mean(0)
        tip = [middle + (prong[-1] - middle) * np.cos(a) + [0, 0.42 * np.sin(a), 0] for a in (0.5, 1, np.pi / 2)]
        model.grid(np.concatenate([prong, tip]))
    use(model, "stone", "diamond", smooth=False)
    for facet in brilliant():
        polygon(model, facet * 4.2 + [0, 14.5, 0])
    model.save()


def make_room() -> None:
    model = Model("room")
    define(model, "plaster", "Kd 0.93 0.93 0.93", "Pr 1")
    define(model, "oak", "Kd 0.76 0.68 0.58", "Pr 0.7")
    use(model, "floor", "oak", smooth=False)
    box(model, (-2.2, -0.2, -2.2), (2.2, 0, 2.7))
    use(model, "walls", "plaster", smooth=False)
    box(model, (-2.2, 2.6, -2.2), (2.2, 2.8, 2.7))
    box(model, (-2, 0, -2.2), (2, 2.6, -2))
    box(model, (-2, 0, 2.5), (2, 2.6, 2.7))
    box(model, (2, 0, -2.2), (2.2, 2.6, 2.7))
    # The fourth wall, around its window.
    for bottom, top, near, far in ((0, 2.6, -2.2, -1.5), (0, 2.6, 1, 2.7), (0, 0.6, -1.5, 1), (2.35, 2.6, -1.5, 1)):
        box(model, (-2.2, bottom, near), (-2, top, far))
    use(model, "window", "plaster", smooth=False)
    for z in (-0.68, 0.15):
        box(model, (-2.14, 0.6, z), (-2.09, 2.35, z + 0.04))
    model.save()


if __name__ == "__main__":
    for make in (make_chair, make_ring, make_room):
        make()
