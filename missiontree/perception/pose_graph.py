"""Poses tied together by measured steps, and the poses that agree best with them all."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Floats, Mask, Pose
from missiontree.geometry.arrays import lengths, rotated

_DOUBTED_MISFIT = 12.0  # squared sigmas, at which a loop's weight is halved
_SETTLED = 2e-3  # m and rad


class Edge(NamedTuple):
    first: int
    second: int
    step: Pose  # the second pose, seen from the first
    information: Floats  # the inverse of the step's covariance


class PoseGraph:
    """An edge between poses that are not neighbours is a loop. It may be wrong, so it has a Cauchy loss."""

    def __init__(self) -> None:
        self.poses: Floats = np.empty((0, 3))
        self._ends = np.empty((0, 2), dtype=np.int32)
        self._steps: Floats = np.empty((0, 3))
        self._informations: Floats = np.empty((0, 3, 3))

    def pose(self, number: int) -> Pose:
        return Pose(*self.poses[number].tolist())

    def add_pose(self, pose: Pose) -> int:
        self.poses = np.vstack((self.poses, pose))
        return len(self.poses) - 1

    def add_edge(self, edge: Edge) -> None:
        self._ends = np.vstack((self._ends, np.array(edge[:2], dtype=np.int32)))
        self._steps = np.vstack((self._steps, edge.step))
        self._informations = np.concatenate((self._informations, edge.information[None]))

    def try_loop(self, edge: Edge, most_strain: float, held: int = 1) -> Generator[None, None, bool]:
        """Bend the graph to fit the edge, unless that raises its cost by over `most_strain`.

        The first `held` poses stay as they are, which makes a small correction cheap in a large graph.
        """
        trial = PoseGraph()
        is_free = self._ends.max(axis=1) >= held
        trial.poses, trial._ends = self.poses, self._ends[is_free]
        trial._steps, trial._informations = self._steps[is_free], self._informations[is_free]
        cost = trial._cost()
        trial.add_edge(edge)
        yield from trial.optimise(held, trusts_newest=True)
        if trial._cost() - cost > most_strain:
            return False
        self.poses = trial.poses
        self.add_edge(edge)
        return True

    def spans(self, per_radian: float) -> Floats:
        """The length of each edge, with its turn counted in."""
        return lengths(self._steps[:, :2]) + per_radian * np.abs(self._steps[:, 2]) + 0.01

    def hops_from(self, number: int, per_radian: float) -> Floats:
        """The shortest way to each pose along the edges, in metres. Drift between two poses grows with it."""
        links = scipy.sparse.coo_array(
            (self.spans(per_radian), tuple(self._ends.T)), shape=(len(self.poses),) * 2
        )
        hops: Floats = scipy.sparse.csgraph.dijkstra(links.tocsr(), directed=False, indices=number)
        return hops

    def optimise(self, held: int = 1, trusts_newest: bool = False) -> Iterator[None]:
        """Gauss-Newton, with the loops weighed afresh in each round. It yields before each."""
        for _ in range(8 if len(self._ends) else 0):
            yield
            errors, misfits = self._errors()
            weights = np.where(self._is_loop, 1 / (1 + misfits / _DOUBTED_MISFIT), 1.0)
            weights[-1] = 1.0 if trusts_newest else weights[-1]
            jacobians = self._jacobians()
            weighted = jacobians.transpose(0, 2, 1) @ (weights[:, None, None] * self._informations)
            places = (3 * (self._ends[:, :, None] - held) + np.arange(3, dtype=np.int32)).reshape(-1, 6)
            rows, columns = places.repeat(6, axis=1).ravel(), np.tile(places, 6).ravel()
            is_free, size = (rows >= 0) & (columns >= 0), self.poses[held:].size
            entries = (weighted @ jacobians).ravel()[is_free]
            hessian = scipy.sparse.coo_array((entries, (rows[is_free], columns[is_free])), (size, size))
            pulls = (weighted @ errors[..., None]).reshape(-1, 6)
            gradient = np.bincount(places[places >= 0], pulls[places >= 0], size)
            change = scipy.sparse.linalg.spsolve(hessian.tocsc(), -gradient, permc_spec="MMD_AT_PLUS_A")
            self.poses = np.vstack((self.poses[:held], self.poses[held:] + change.reshape(-1, 3)))
            if np.abs(change).max() < _SETTLED:
                break

    @property
    def _is_loop(self) -> Mask:
        is_loop: Mask = np.abs(self._ends[:, 1] - self._ends[:, 0]) > 1
        return is_loop

    def _cost(self) -> float:
        misfits = self._errors()[1]
        return float(
            np.where(self._is_loop, _DOUBTED_MISFIT * np.log1p(misfits / _DOUBTED_MISFIT), misfits).sum()
        )

    def _errors(self) -> tuple[Floats, Floats]:
        """How far each edge is from its step, and that in squared sigmas."""
        first, second = self.poses[self._ends.T]
        shifts = rotated(second[:, :2] - first[:, :2], -first[:, 2])
        errors = np.column_stack((shifts, second[:, 2] - first[:, 2])) - self._steps
        errors[:, 2] = np.angle(np.exp(1j * errors[:, 2]))
        return errors, np.einsum("ei,eij,ej->e", errors, self._informations, errors)

    def _jacobians(self) -> Floats:
        """Of each edge's error, by the x, y and theta of its first pose and then of its second."""
        first, second = self.poses[self._ends.T]
        cos, sin = np.cos(first[:, 2]), np.sin(first[:, 2])
        ahead, left = rotated(second[:, :2] - first[:, :2], -first[:, 2]).T
        zero, one = np.zeros_like(cos), np.ones_like(cos)
        rows = (
            (-cos, -sin, left, cos, sin, zero),
            (sin, -cos, -ahead, -sin, cos, zero),
            (zero, zero, -one, zero, zero, one),
        )
        return np.array(rows).transpose(2, 0, 1)
