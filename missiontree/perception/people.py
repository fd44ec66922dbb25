"""Following each person's legs from scan to scan."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from missiontree.geometry import Cloud, Floats, Mask
from missiontree.geometry.arrays import Complexes, Ints, as_complex, as_points
from missiontree.perception.legs import OFTEN, EarlierViews, Legs, find_legs, is_a_flat_face, stand_out

BODY_RADIUS = 0.2  # m from a person's middle to the outside of a leg in stride
BRISK = 0.55  # m/s
_LONGEST_STEP, _ONE_LEG = 0.48, 0.15  # m between two legs; m across one
_GATE, _GATE_GROWTH, _WIDEST_GATE = 0.24, 0.2, 0.7  # m from where a person should be; m/s unseen; m
_UNSURE_OF_SPEED = 0.6  # m/s more, until they have been seen a few times
_SCENERY_GATE = 0.08  # m, for something that has been there all along
_LONE_LEG_COST, _SCENERY_COST = 0.1, 0.22  # m further from there that each counts as
_GAINS, _LONE_LEG_GAINS = (0.65, 0.22), (0.45, 0.12)  # of a miss that corrects the place, and the velocity
_FASTEST, _PACE_FADES = 2.0, 0.12  # m/s; m/s²
_COASTS_FOR, _LOST_AFTER, _DISMISSED_AFTER = 1.0, 2.5, 0.9  # s unseen; s unseen; s with no sign of motion
_PROOF, _PROVING_WALK, _STEADY = 3.5, 0.2, 0.65  # signs of motion; m; of its track that must be headway
_PROVING_SCANS = 10
_LIKELY = 1.9  # signs of motion
_STIRS = 0.12  # m from where a person stood
_WALKING_FOR, _SLOWEST_WALK = 0.9, 0.08  # s after a stir; m/s
_OWN = 0.37  # m from a person, within which a new cluster is theirs
_LEFT_BEHIND, _VACATED = 0.3, 0.09  # m back along a track; m round it there
_THINNEST_LEG, _MOST_DOUBTS = 0.07, 8  # m; scans
_GLANCE_EVERY, _PUT_OFF = 0.5, 0.2  # s
_TRAIL, _MOST_TRACKS = 40, 12


class Track:
    """One person, in the frame of the scans. Places and velocities are x + iy."""

    def __init__(self, place: complex, time: float) -> None:
        self.place = self.origin = place
        self.velocity = 0j
        self.recent_pace = 0.0  # their top speed, which fades
        self._stirs: deque[complex] = deque([place], maxlen=5)
        self.time = self.seen_at = self.stirred_at = time
        self.plainly_seen_at = time  # as two legs
        self.is_person = self.has_walked = self.is_lost = False
        self.doubts = 0  # scans in which it looked more like a post or a wall
        self.returns: Floats = np.empty((0, 2))  # on their legs, when last seen
        self._sightings: deque[Floats] = deque(maxlen=3)
        self.trail: deque[complex] = deque([place], maxlen=_TRAIL)
        self.proof, self.proved_at, self.born_at = 0.0, time, time

    @property
    def still_for(self) -> float:
        return self.seen_at - self.stirred_at

    @property
    def is_walking(self) -> bool:
        return self.still_for < _WALKING_FOR and abs(self.velocity) > _SLOWEST_WALK

    @property
    def course(self) -> complex:
        """The direction of their last few steps, or 0."""
        step = self._stirs[-1] - self._stirs[0]
        return step / abs(step) if step else 0j

    @property
    def gate(self) -> float:
        """How far from where they should be they may turn up. The faster, the more a turn matters."""
        growth = (
            _GATE_GROWTH
            + abs(self.velocity)
            + _UNSURE_OF_SPEED * (len(self.trail) < 5 or not self.is_walking)
        )
        return min(_GATE + growth * (self.time - self.seen_at), _WIDEST_GATE)

    def advance(self, time: float) -> None:
        if time - self.seen_at < _COASTS_FOR:
            self.place += self.velocity * (time - self.time)
        self.time = time

    def correct(self, seen: complex, gains: tuple[float, float]) -> None:
        miss, elapsed = seen - self.place, max(self.time - self.seen_at, 0.1)
        if not self.is_person:  # its speed is not known yet
            gains = (gains[0], max(gains[1], 0.7 / len(self.trail)))
        self.place += gains[0] * miss
        self.velocity += gains[1] * miss / elapsed
        self.velocity *= _FASTEST / max(abs(self.velocity), _FASTEST)
        self.recent_pace = max(abs(self.velocity), self.recent_pace - _PACE_FADES * elapsed)
        self.seen_at = self.time
        self.trail.append(self.place)
        if abs(self.place - self._stirs[-1]) > _STIRS:
            self._stirs.append(self.place)
            self.stirred_at = self.time
        self.has_walked |= abs(self.place - self.origin) > _PROVING_WALK

    def note_returns(self, points: Floats) -> None:
        """A scan may miss one leg of someone who stands, and it is still there."""
        self._sightings.append(points)
        self.returns = points if self.is_walking else np.concatenate(self._sightings)

    def __repr__(self) -> str:
        return f"Person(first seen at {self.born_at:.1f} s)"


class PeopleTracker:
    """A person is known by walking, and stays one for as long as they are in view, however still."""

    def __init__(self) -> None:
        self._earlier = EarlierViews()
        self._tracks: list[Track] = []
        self._legs: Legs | None = None
        self._cloud: Cloud | None = None
        self.searched_at = -math.inf
        self.people: list[Track] = []
        self._has_met_someone = False
        self.brisk_at = -math.inf  # when someone last walked so
        self.mistaken: list[Floats] = []  # returns that passed for scenery, for whoever mapped them to take

    @property
    def legs(self) -> Legs | None:
        """Of the latest scan."""
        if self._legs is None and self._cloud is not None:
            self._legs = find_legs(self._cloud)
        return self._legs

    @property
    def movers(self) -> list[Track]:
        """The people, and whatever seems to move but has yet to prove it."""
        return [track for track in self._tracks if track.is_person or track.proof >= _LIKELY]

    @property
    def possible_movers(self) -> list[Track]:
        """Where people are about, the first sign of motion is worth braking for."""
        return self._tracks if self._has_met_someone else self.movers

    def see(self, cloud: Cloud, kept: Iterable[Cloud], is_busy: bool = False) -> None:
        """Mark the returns that are of people: in this cloud, and with hindsight in those `kept`.

        Until something first seems to move, it only glances now and then, and rather not on a busy tick.
        """
        self._cloud, self._legs = cloud, None
        is_due = cloud.time - self.searched_at > _GLANCE_EVERY + is_busy * _PUT_OFF
        if not (is_due or self._tracks or self._has_met_someone):
            self._earlier.keep(cloud)
            return
        self._legs = legs = find_legs(cloud)
        self.searched_at = cloud.time
        times_seen = self._earlier.times_seen(legs, kept)
        if not self._tracks and times_seen.all():
            self._earlier.keep(cloud, legs)
            return
        is_new = times_seen < OFTEN
        for track in self._tracks:
            track.advance(cloud.time)
        is_free = np.ones(len(is_new), dtype=bool)
        _assign(self.movers, legs, is_new, is_free)
        is_theirs = np.zeros_like(is_free)
        for person in self.people:
            is_own = is_new & (np.abs(legs.centres - person.place) < _OWN)
            is_theirs |= is_own
            person.doubts = person.doubts + 1 if _looks_built(person, cloud) else max(person.doubts - 2, 0)
            is_near = np.abs(as_complex(cloud.points) - person.place) < _OWN
            cloud.is_moving[legs.returns_of(is_own) | (legs.is_stray & is_near)] = True
        self._look_for_more(legs, ~is_theirs & (times_seen == 0), is_free, kept)
        for track in self._tracks:
            since, limit = (
                (track.seen_at, _LOST_AFTER) if track.is_person else (track.proved_at, _DISMISSED_AFTER)
            )
            track.is_lost = cloud.time - since > limit or track.doubts > _MOST_DOUBTS
        self._tracks = [track for track in self._tracks if not track.is_lost]
        self.people = [track for track in self._tracks if track.is_person]
        if any(abs(person.velocity) > BRISK for person in self.people):
            self.brisk_at = cloud.time
        self._earlier.keep(cloud, legs)

    def adopt(self, place: complex, kept: Iterable[Cloud]) -> Track:
        """Take the legs at this place for a person's, though they have not been seen to walk."""
        assert self.legs is not None
        self._tracks = [each for each in self._tracks if each.is_person or abs(each.place - place) > _OWN]
        self._tracks.append(track := Track(place, self.legs.cloud.time))
        self._recognise(track, self.legs, kept)
        self.people.append(track)
        return track

    def _look_for_more(self, legs: Legs, is_new: Mask, is_free: Mask, kept: Iterable[Cloud]) -> None:
        rows, now = is_new.nonzero()[0], legs.cloud.time
        signs = self._earlier.signs_of_motion(legs, rows)
        suspects = [track for track in self._tracks if not track.is_person]
        _assign([track for track in suspects if track.seen_at < now], legs, is_new, is_free & is_new)
        for track in suspects:
            sign = float(signs[np.abs(legs.centres[rows] - track.place) < _OWN].max(initial=0.0))
            if sign and track.seen_at == now:
                track.proof += sign * min((now - track.proved_at) / 0.2, 1.0)
                track.proved_at = now
            if sign == 1 and self._has_met_someone:  # a glimpse must not be left on the map, shutting a door
                legs.cloud.is_moving[
                    legs.returns_of(is_new & (np.abs(legs.centres - track.place) < _OWN))
                ] = True
            if _has_left_returns_behind(track, legs.cloud):
                track.proof = min(track.proof, 0.0)
            elif track.proof > _PROOF and _walks_steadily(track):
                self._recognise(track, legs, kept)
        for row in rows[signs > 0].tolist():
            place = complex(legs.centres[row])
            is_known = any(abs(track.place - place) < _LONGEST_STEP for track in self._tracks)
            if not is_known and len(self._tracks) < _MOST_TRACKS:
                self._tracks.append(track := Track(place, now))
                track.proof = float(signs[rows == row][0])

    def _recognise(self, track: Track, legs: Legs, kept: Iterable[Cloud]) -> None:
        self._has_met_someone = True
        track.is_person, trail = True, np.array(track.trail)
        earlier = np.concatenate((trail, [track.origin - track.velocity * 0.5]))
        views = {
            id(cloud): found or find_legs(cloud)
            for cloud, found in (*self._earlier.views, (legs.cloud, legs))
        }
        views |= {id(cloud): find_legs(cloud) for cloud in kept if id(cloud) not in views}
        for view in views.values():
            is_theirs = view.returns_of(np.abs(view.centres[:, None] - earlier).min(axis=1) < _OWN)
            is_theirs |= view.is_stray & (
                np.abs(as_complex(view.cloud.points)[:, None] - earlier).min(axis=1) < _OWN
            )
            view.cloud.is_moving[is_theirs] = True
            self.mistaken.append(view.cloud.points[is_theirs])
        del self.mistaken[: -4 * len(views)]
        track.returns = legs.cloud.points[legs.returns_of(np.abs(legs.centres - track.place) < _OWN)]


def pairs_of_legs(legs: Legs, rows: Ints) -> tuple[Ints, Ints, Complexes]:
    """Each way in which one or two of these clusters could be a person, and where that person would be."""
    is_pair = np.abs(legs.centres[rows, None] - legs.centres[rows]) < _LONGEST_STEP
    first, second = (rows[each] for each in np.triu(is_pair).nonzero())
    return first, second, (legs.centres[first] + legs.centres[second]) / 2


def _assign(tracks: list[Track], legs: Legs, is_new: Mask, is_free: Mask) -> None:
    """The best match is made first. The clusters that are taken are no longer free."""
    if not tracks or not is_free.any():
        return
    first, second, places = pairs_of_legs(legs, is_free.nonzero()[0])
    is_lone = (first == second) & (legs.widths[first] < _ONE_LEG)
    is_plain = (first != second) & (np.maximum(legs.widths[first], legs.widths[second]) < _ONE_LEG)
    misses = np.abs(np.array([track.place for track in tracks])[:, None] - places)
    gates = np.array([track.gate for track in tracks])
    scenery = 2 - is_new[first].astype(int) - is_new[second]
    is_possible = misses < np.where(scenery == 2, _SCENERY_GATE, gates[:, None])
    costs = np.where(is_possible, misses + _LONE_LEG_COST * is_lone + _SCENERY_COST * scenery, math.inf)
    while math.isfinite(costs.min()):
        index, choice = divmod(int(costs.argmin()), len(places))
        track, is_taken = tracks[index], np.isin(np.arange(len(is_free)), (first[choice], second[choice]))
        track.correct(complex(places[choice]), _LONE_LEG_GAINS if is_lone[choice] else _GAINS)
        track.note_returns(legs.cloud.points[legs.returns_of(is_taken)])
        if is_plain[choice]:
            track.plainly_seen_at = track.time
        legs.cloud.is_moving[legs.returns_of(is_taken & is_new & track.is_person)] = True
        is_free &= ~is_taken
        costs[index], costs[:, is_taken[first] | is_taken[second]] = math.inf, math.inf


def _looks_built(person: Track, cloud: Cloud) -> bool:
    """A track can be left behind on a post or a door frame that came out of the person's shadow."""
    if person.still_for < _WALKING_FOR or person.seen_at != cloud.time or not len(person.returns):
        return False
    distance = math.dist(person.returns[0], cloud.origins[0])
    width = math.hypot(*np.ptp(person.returns, axis=0)) + 2 * cloud.beam_step * distance
    if width < _THINNEST_LEG or is_a_flat_face(person.returns, cloud.noise_floor):
        return True
    return (
        cloud.time - person.plainly_seen_at > _COASTS_FOR
        and not stand_out(cloud, np.array([person.place]))[0]
    )


def _has_left_returns_behind(track: Track, cloud: Cloud) -> bool:
    """A wall that comes into view bit by bit also seems to move, but its first bits stay."""
    trail = np.array(track.trail)[-_PROVING_SCANS:]
    behind = trail[np.abs(trail - track.place) > _LEFT_BEHIND]
    points = as_complex(cloud.points)
    others = points[np.abs(points - track.place) > _LEFT_BEHIND]
    return bool((np.abs(others[:, None] - behind) < _VACATED).any())


def _walks_steadily(track: Track) -> bool:
    trail = list(track.trail)[-_PROVING_SCANS:]
    return abs(track.place - trail[0]) > max(_PROVING_WALK, _STEADY * float(np.abs(np.diff(trail)).sum()))


def circles_of(people: list[Track]) -> Floats:
    places = as_points([person.place for person in people]).reshape(-1, 2)
    return np.column_stack((places, np.full(len(places), BODY_RADIUS)))
