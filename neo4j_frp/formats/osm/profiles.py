"""The profiles: for each kind of traffic, the roads that it uses, its speeds and what stops it."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import NamedTuple

from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.formats.file import File
from neo4j_frp.formats.osm.tags import FERRY

WALKING_SPEED = 5  # km/h


class Profile(NamedTuple):
    """All speeds are in km/h, by a road's class."""

    name: str
    modes: tuple[str, ...]  # what tags call this traffic, from the most specific to the least
    usual_roads: Mapping[str, float]  # which it uses unless a tag bars it
    other_roads: Mapping[str, float]  # which it uses only if a tag lets it
    barriers: frozenset[str]  # a car passes only these, and other traffic passes all but these
    gate_seconds: float = 0
    given_speeds: Mapping[str, float] = {}  # the user's

    @property
    def is_motorised(self) -> bool:
        return "motor_vehicle" in self.modes

    @property
    def is_vehicle(self) -> bool:
        return "vehicle" in self.modes


GATES = frozenset({"gate", "lift_gate", "swing_gate", "sliding_gate"})

_MOTORWAYS = ("motorway", "motorway_link")
_STREETS = (
    *("trunk", "trunk_link", "primary", "primary_link", "secondary", "secondary_link"),
    *("tertiary", "tertiary_link", "unclassified", "residential", "living_street", "service"),
)
_WALLS = frozenset({"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch", "debris"})

CAR = Profile(
    "car",
    modes=("motorcar", "motor_vehicle", "vehicle"),
    usual_roads={
        "motorway": 90,
        "motorway_link": 45,
        "trunk": 85,
        "trunk_link": 40,
        "primary": 65,
        "primary_link": 30,
        "secondary": 55,
        "secondary_link": 25,
        "tertiary": 40,
        "tertiary_link": 20,
        "unclassified": 25,
        "residential": 25,
        "service": 15,
        "living_street": 10,
        FERRY: 5,
    },
    other_roads=dict.fromkeys(
        ("track", "road", "busway", "pedestrian", "path", "footway", "cycleway", "bridleway"), 10
    ),
    barriers=GATES
    | {"no", "cattle_grid", "border_control", "toll_booth", "sally_port", "entrance", "arch"}
    | {"height_restrictor"},
    gate_seconds=60,
)
_BIKE = Profile(
    "bike",
    modes=("bicycle", "vehicle"),
    usual_roads={
        **dict.fromkeys((*_STREETS, "road", "cycleway"), 15),
        **dict.fromkeys(("living_street", "track", "path"), 10),
        FERRY: 5,
    },
    other_roads={
        **dict.fromkeys((*_MOTORWAYS, "busway"), 15),
        **dict.fromkeys(("pedestrian", "footway", "bridleway"), 10),
        "steps": 2,
    },
    barriers=_WALLS | {"stile", "turnstile", "full-height_turnstile", "kissing_gate"},
)
_FOOT = Profile(
    "foot",
    modes=("foot",),
    usual_roads={
        **dict.fromkeys((*_STREETS, "road", "track", "path", "pedestrian", "footway"), WALKING_SPEED),
        **dict.fromkeys(("platform", "corridor", "elevator"), WALKING_SPEED),
        "steps": 2,
        FERRY: 5,
    },
    other_roads=dict.fromkeys((*_MOTORWAYS, "busway", "cycleway", "bridleway"), WALKING_SPEED),
    barriers=_WALLS,
)
_PROFILES = {profile.name: profile for profile in (CAR, _BIKE, _FOOT)}


def chosen_profile(name: object, speeds: object) -> Profile | None:
    """Check the arguments `profile` and `speeds` of `read_graph`."""
    if name is None:
        if speeds is not None:
            raise InputError("Speeds are for a profile. Give the profile car, bike or foot as well.")
        return None
    if not isinstance(name, str) or name not in _PROFILES:
        raise InputError(f"There is no profile {short_repr(name)}. Choose car, bike or foot.")
    profile = _PROFILES[name]
    if speeds is None:
        return profile
    if not isinstance(speeds, Mapping):
        raise InputError(
            f"Cannot use speeds={short_repr(speeds)}. Give km/h by road class, as in {{'residential': 30}}."
        )
    for road_class, speed in speeds.items():
        _check_speed(profile, road_class, speed)
    return profile._replace(given_speeds={road_class: float(speed) for road_class, speed in speeds.items()})


def _check_speed(profile: Profile, road_class: object, speed: object) -> None:
    classes = [*profile.usual_roads, *profile.other_roads]
    if road_class not in classes:
        hint = suggest(str(road_class), classes) or f" Choose from {', '.join(classes)}."
        raise InputError(f"The profile {profile.name} has no road class {short_repr(road_class)}.{hint}")
    if isinstance(speed, bool) or not isinstance(speed, Real) or not 0 < float(speed) < math.inf:
        raise InputError(
            f"Cannot use {short_repr(speed)} as the speed of {road_class}. Give a number of km/h above 0."
        )


def no_roads_error(file: File, profile: Profile) -> InputError:
    return InputError(
        f"{file.name} has no road, with its nodes, that the profile {profile.name} may use. Choose another "
        "profile, or export an area with such roads in it."
    )
