"""Upright cylinders of roughly known radius in a point cloud.

Circles through three sampled points are scored, the best is refined, and it is kept only if it explains
its points better than a line or a box's corner would, and no beam passed through it.
"""

import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Cloud, Floats, Ints
from missiontree.geometry.arrays import as_complex, as_points, cross, dot, lengths
from missiontree.perception.scans import range_noise, split_clusters

RADIUS_TOLERANCE = 0.3  # of the nominal radius; buckets taper, and the beam meets them at any height
_SAMPLES = 48
_SETTLED, _RIDGE = 0.0005, 1e-9 * np.eye(3)
_MIN_POINTS = 6
_MIN_ARC = math.radians(55)
_MIN_SCORE = 3.0
_FREE_ANGLE_HANDICAP = 5.0  # few corners are not square, and two free lines fit a few points too easily
_ROUGHNESS = 0.0012  # m that a real bucket is out of round


@dataclass(frozen=True, eq=False)
class Circle:
    centre: Floats
    radius: float
    indices: Ints  # of the cloud's points on it
    rms: float
    radius_sigma: float
    score: float  # how much likelier than the best straight-sided shape, as a logarithm


def find_circles(
    cloud: Cloud, radius: float, rng: np.random.Generator, near: Floats | None = None
) -> list[Circle]:
    """Circles within RADIUS_TOLERANCE of `radius`, best first; with `near`, only those about that point."""
    noise = range_noise(cloud.ranges, cloud.noise_floor) + _ROUGHNESS
    circles = []
    clusters = split_clusters(cloud, _MIN_POINTS)
    if near is not None:
        is_near = lengths(cloud.points - near) < 2 * radius
        clusters = [cluster for cluster in clusters if is_near[cluster].any()]
    for cluster in _curved(cloud, clusters, noise, radius):
        guess = _best_sample(cloud, cluster, noise, radius, rng)
        circle = guess and _refine(cloud, cluster, noise, guess, radius)
        if circle and _is_cylinder(circle, cloud, noise) and not _runs_on(circle, cloud, cluster, noise):
            circles.append(circle)
    return sorted(circles, key=lambda circle: -circle.score)


def _curved(cloud: Cloud, clusters: list[Ints], noise: Floats, radius: float) -> list[Ints]:
    """The clusters that a straight line does not already explain. Most are walls, and need no sampling."""
    if not clusters:
        return []
    sizes = np.array([len(cluster) for cluster in clusters])
    indices, starts = np.concatenate(clusters), sizes.cumsum() - sizes
    z = as_complex(cloud.points)[indices]
    z = z - (np.add.reduceat(z, starts) / sizes).repeat(sizes)
    across = (np.add.reduceat(np.abs(z) ** 2, starts) - np.abs(np.add.reduceat(z * z, starts))) / 2
    explained = np.add.reduceat(np.minimum(1.1 * noise[indices], 0.08 * radius) ** 2, starts)
    return [cluster for cluster, is_curved in zip(clusters, across > explained, strict=True) if is_curved]


def _best_sample(
    cloud: Cloud, cluster: Ints, noise: Floats, radius: float, rng: np.random.Generator
) -> tuple[Floats, float] | None:
    points, count = as_complex(cloud.points)[cluster], len(cluster)
    # Triples are drawn from as many neighbours as a cylinder would cover, so that a cluster which also
    # holds a wall still yields good ones.
    spacing = max(float(np.sort(np.abs(points[1:] - points[:-1]))[count // 2 - 1]), 1e-4)
    reach = min(max(int(radius / spacing), 2), (count - 1) // 2)
    draws = rng.random((3, _SAMPLES * min(count // (2 * reach), 8)))
    middle = (1 + draws[0] * (count - 2)).astype(int)
    sides = ((reach + 1) // 2 + draws[1:] * (reach // 2 + 1)).astype(int)
    middles = points[middle]
    before = points.take(middle - sides[0], mode="clip") - middles
    after = points.take(middle + sides[1], mode="clip") - middles
    to_centre = before * after * (before - after).conj() / (2j * (before.conj() * after).imag + 1e-12j)
    radii = np.abs(to_centre)
    bulges_to_lidar = (to_centre.conj() * (middles - complex(*cloud.origins[cluster[0]]))).real > 0
    plausible = np.flatnonzero(bulges_to_lidar & (np.abs(radii - radius) < 1.5 * RADIUS_TOLERANCE * radius))
    if not len(plausible):
        return None
    centres, radii = (middles + to_centre)[plausible], radii[plausible]
    errors = (np.abs(points - centres[:, None]) - radii[:, None]) / (2.5 * noise[cluster])
    best = int(np.minimum(errors * errors, 1).sum(axis=1).argmin())
    return np.array((centres[best].real, centres[best].imag)), float(radii[best])


def _refine(
    cloud: Cloud, cluster: Ints, noise: Floats, guess: tuple[Floats, float], nominal_radius: float
) -> Circle | None:
    """Gauss-Newton on the points near the circle, choosing them again after each step."""
    centre, radius = guess
    points = as_complex(cloud.points)[cluster]
    limits = 3 * noise[cluster]
    for _ in range(4):
        offsets = points - complex(*centre)
        distances = np.abs(offsets) + 1e-12
        near = np.abs(distances - radius) < limits
        if (count := np.count_nonzero(near)) < _MIN_POINTS:
            return None
        jacobian = np.ones((count, 3))
        jacobian[:, :2] = as_points((offsets / distances)[near])
        step = np.linalg.solve(jacobian.T @ jacobian + _RIDGE, (distances[near] - radius) @ jacobian)
        centre, radius = centre + step[:2], radius + float(step[2])
        if abs(radius / nominal_radius - 1) > 2 * RADIUS_TOLERANCE:
            return None
        if step @ step < _SETTLED**2:
            break
    if abs(radius / nominal_radius - 1) > RADIUS_TOLERANCE:
        return None
    first, last = np.flatnonzero(near)[[0, -1]]
    indices = cluster[first : last + 1]
    # Strays between the arc's ends count against it: the tip of a box's corner is one.
    errors = np.minimum(np.abs(lengths(cloud.points[indices] - centre) - radius), 6 * noise[indices])
    rms = math.sqrt(errors @ errors / len(errors))
    expected = float(noise[indices].mean())
    score = _roundness(cloud.points[indices], float(errors @ errors), expected)
    # A rough fit or an odd size needs more evidence.
    score -= 2 * (rms / expected) ** 2 + 2 * ((radius / nominal_radius - 1) / RADIUS_TOLERANCE) ** 2
    radius_sigma = max(rms, expected / 2) * math.sqrt(np.linalg.inv(jacobian.T @ jacobian + _RIDGE)[2, 2])
    return Circle(centre, radius, indices, rms, radius_sigma, score)


def _roundness(points: Floats, circle_error: float, noise: float) -> float:
    """The log likelihood ratio of the circle to the best corner, with the noise taken from each fit."""
    # The padding keeps two near-perfect fits from telling against each other.
    padding = len(points) * (0.15 * noise) ** 2
    square, any_angle = (math.log((e + padding) / (circle_error + padding)) for e in _corner_errors(points))
    return min((len(points) - 3) / 2 * square, (len(points) - 4) / 2 * any_angle + _FREE_ANGLE_HANDICAP)


def _corner_errors(points: Floats) -> tuple[float, float]:
    """Least squared errors of two lines, over every split of the points: at right angles, and at any."""
    z = (points - points.mean(axis=0)) @ np.array((1, 1j))
    # As complex numbers about their mean, sum(z²) holds a line's direction and sum(|z|²) the spread.
    sums = np.cumsum(np.stack((np.ones_like(z), z, z * z, z * z.conj())), axis=1)
    count, total, squares, norms = np.stack((sums, sums[:, -1:] - sums), axis=1)
    count = np.maximum(count.real, 1)
    direction = squares - total**2 / count
    spread = (norms.real - np.abs(total) ** 2 / count).sum(axis=0)
    square = (spread - np.abs(direction[0] - direction[1])).min() / 2
    any_angle = (spread - np.abs(direction).sum(axis=0)).min() / 2
    return max(float(square), 0.0), max(float(any_angle), 0.0)


def _runs_on(circle: Circle, cloud: Cloud, cluster: Ints, noise: Floats) -> bool:
    """Whether the surface carries straight on past an end of the arc, as a box's face does."""
    if len(cluster) == len(circle.indices):
        return False
    others = cluster[~np.isin(cluster, circle.indices)]
    ends = cloud.points[circle.indices[[0, -1]], None]
    normals, offsets = (ends - circle.centre) / circle.radius, cloud.points[others] - ends
    on_tangent = np.abs(dot(offsets, normals)) < 0.2 * lengths(offsets) + 2 * noise[others]
    return bool((on_tangent & (lengths(offsets) < 1.5 * circle.radius)).sum(axis=1).max() >= 3)


def _is_cylinder(circle: Circle, cloud: Cloud, noise: Floats) -> bool:
    if circle.score < _MIN_SCORE:
        return False
    to_lidar = cloud.origins[circle.indices].mean(axis=0) - circle.centre
    spokes = cloud.points[circle.indices] - circle.centre
    bearings = np.arctan2(cross(to_lidar, spokes), dot(to_lidar, spokes))
    if np.ptp(bearings) < _MIN_ARC or np.abs(bearings).max() > math.radians(100):
        return False
    ranges = cloud.ranges
    beams, to_centre = (cloud.points - cloud.origins) / ranges[:, None], circle.centre - cloud.origins
    along, beside = dot(beams, to_centre), cross(beams, to_centre)
    surface = along - np.sqrt(np.maximum(circle.radius**2 - beside**2, 0.0))
    aimed_at_it = (along > 0) & (np.abs(beside) < 0.8 * circle.radius)
    went_through = aimed_at_it & (ranges > surface + 0.01 + 4 * noise[circle.indices].mean())
    return bool(went_through.sum() <= len(circle.indices) // 20)
