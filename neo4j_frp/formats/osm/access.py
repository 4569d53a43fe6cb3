"""Tell from the tags of a way or a node whether a profile's traffic may pass, and in which directions."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from neo4j_frp.formats.osm.profiles import GATES, Profile
from neo4j_frp.formats.osm.tags import (
    FERRY,
    HIGHWAY,
    ONLY_BACKWARD,
    ONLY_FORWARD,
    Tags,
    class_of,
    is_one_way_by_default,
    is_there,
    values_in,
)
from neo4j_frp.formats.osm.tally import LeftOut, Noted, Tally


class _Access(IntEnum):
    """From the least that a tag may allow to the most."""

    BARRED = 0
    PRIVATE = 1
    LOCAL = 2
    OPEN = 3


_ANYONE = "access"  # the least specific of the access tags
_ACCESS_BY_VALUE = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public"), _Access.OPEN),
    **dict.fromkeys(("discouraged", "dismount", "optional_sidepath"), _Access.OPEN),
    **dict.fromkeys(("destination", "customers", "customer", "visitors"), _Access.LOCAL),
    **dict.fromkeys(("private", "permit", "residents", "delivery", "employees"), _Access.PRIVATE),
    **dict.fromkeys(("no", "restricted", "use_sidepath", "military", "emergency"), _Access.BARRED),
    **dict.fromkeys(("agricultural", "forestry", "psv", "bus", "minibus", "taxi"), _Access.BARRED),
    **dict.fromkeys(("share_taxi", "emergency_vehicle", "hgv", "hov", "disabled"), _Access.BARRED),
    **dict.fromkeys(("foot", "bicycle", "motorcar", "motor_vehicle", "vehicle"), _Access.BARRED),  # to others
}
_BOTH_WAYS = ("no", "false", "0", "alternating")
_OPENED_BY_ACCESS_ALONE = ("track", "road")  # on a footway, `access=yes` does not invite cars
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")


class Use(NamedTuple):
    """How a way may be used. Forward is the order of its nodes."""

    forward: bool
    backward: bool
    is_local: bool  # only to get to a place along it


def use_of(tags: Tags, profile: Profile, tally: Tally) -> Use | LeftOut:
    """How the profile's traffic may use a road or ferry, or else why it may not."""
    if not is_there(tags):
        return LeftOut.NOT_THERE
    road_class = class_of(tags)
    if road_class not in profile.usual_roads and road_class not in profile.other_roads:
        return LeftOut.OTHER_CLASS
    forward, backward = _access_each_way(tags, profile, tally)
    if forward is None and backward is None:
        return LeftOut.OTHER_CLASS
    # People walk round the edge of a square, which is often all that joins its streets.
    if tags.get("area") == "yes" and profile.is_vehicle:
        return LeftOut.AREA
    if tags.get("impassable") == "yes" or tags.get("status") == "impassable":
        return LeftOut.IMPASSABLE
    if tags.get("smoothness") == "impassable" and profile.is_vehicle:
        return LeftOut.IMPASSABLE

    oneway = _oneway(tags, profile, tally)
    if oneway == "reversible":
        return LeftOut.REVERSIBLE
    if forward is None or oneway in ONLY_BACKWARD:
        forward = _Access.BARRED
    if backward is None or oneway in ONLY_FORWARD:
        backward = _Access.BARRED
    best = max(forward, backward)
    if best < _Access.LOCAL:
        return LeftOut.PRIVATE if best == _Access.PRIVATE else LeftOut.BARRED
    return Use(
        forward=forward >= _Access.LOCAL, backward=backward >= _Access.LOCAL, is_local=best == _Access.LOCAL
    )


def note_assumptions(tags: Tags, profile: Profile, tally: Tally) -> None:
    """Count what is assumed of a way that is used."""
    rules = (*profile.modes, _ANYONE)
    if class_of(tags) == FERRY and profile.is_vehicle and not any(key in tags for key in rules):
        tally.counts[Noted.SILENT_FERRY] += 1
    if profile.is_vehicle:
        rules = (*rules, "oneway", "maxspeed")
    if any(key.endswith(":conditional") and key.startswith(rules) for key in tags):
        tally.counts[Noted.CONDITIONAL_WAY] += 1


def is_blocking(tags: Tags, profile: Profile, tally: Tally) -> bool:
    """Whether a node stops the profile's traffic. Its access tags outrank the kind of its barrier."""
    barrier = tags.get("barrier")
    if barrier is None and tags.get(HIGHWAY) == "crossing":  # its tags are for those who cross the road
        return False
    access = _stated_access(tags, (*profile.modes, _ANYONE), profile, tally)
    if access is not None:
        return access < _Access.LOCAL
    if barrier is None:
        return False
    if tags.get("locked") == "yes":
        return True
    if not profile.is_motorised:
        return barrier in profile.barriers
    if barrier == "bollard":
        return tags.get("bollard") != "rising"
    if barrier == "kerb":
        return tags.get("kerb") not in ("lowered", "flush") and tags.get(HIGHWAY) != "crossing"
    return barrier not in profile.barriers


def seconds_to_pass(tags: Tags, profile: Profile) -> float:
    """The wait at a node that is not blocking."""
    return profile.gate_seconds if tags.get("barrier") in GATES else 0


def _access_each_way(tags: Tags, profile: Profile, tally: Tally) -> tuple[_Access | None, _Access | None]:
    """Forward and backward. It is `None` on a road for other traffic that no tag opens."""
    road_class = class_of(tags)
    is_motor_road = tags.get("motorroad") == "yes" and not profile.is_motorised
    is_for_rescue = tags.get("service") == "emergency_access" and profile.is_motorised
    is_usual = road_class in profile.usual_roads and not is_motor_road and not is_for_rescue

    def access_by(keys: list[str]) -> _Access | None:
        access = _stated_access(tags, keys, profile, tally)
        if is_usual:
            return _Access.OPEN if access is None else access
        return access if access is not None and access >= _Access.LOCAL else None

    keys = list(profile.modes)
    if is_usual or road_class in _OPENED_BY_ACCESS_ALONE:
        keys.append(_ANYONE)
    if not any(key.endswith((":forward", ":backward")) for key in tags):
        access = access_by(keys)
        return access, access
    forward = access_by([each for key in keys for each in (f"{key}:forward", key)])
    backward = access_by([each for key in keys for each in (f"{key}:backward", key)])
    return forward, backward


def _stated_access(tags: Tags, keys: Sequence[str], profile: Profile, tally: Tally) -> _Access | None:
    """What the first of these tags says that says anything. Of several values, the most generous counts."""
    for key in keys:
        text = tags.get(key)
        if text is None or text == "unknown":
            continue
        values = values_in(text)
        if any(value in profile.modes for value in values):  # as in `access=foot`
            return _Access.OPEN
        known = [_ACCESS_BY_VALUE[value] for value in values if value in _ACCESS_BY_VALUE]
        if known:
            return max(known)
        tally.unreadable[f"{key}={text}"] += 1
    return None


def _oneway(tags: Tags, profile: Profile, tally: Tally) -> str:
    """The value of the `oneway` tag as it holds for this profile."""
    keys = [f"oneway:{mode}" for mode in profile.modes]
    if profile.is_vehicle and not ("bicycle" in profile.modes and _has_contraflow_lane(tags)):
        keys.append("oneway")
    for key in keys:
        if key in tags:
            value = tags[key].strip().lower()
            if value in (*ONLY_FORWARD, *ONLY_BACKWARD, *_BOTH_WAYS, "reversible"):
                return value
            tally.unreadable[f"{key}={tags[key]}"] += 1
    return "yes" if "oneway" in keys and is_one_way_by_default(tags) else "no"


def _has_contraflow_lane(tags: Tags) -> bool:
    against_traffic = "yes" if tags.get("oneway") in ONLY_BACKWARD else "-1"
    return any(
        tags.get(lane, "").startswith("opposite") or tags.get(f"{lane}:oneway") in (against_traffic, "no")
        for lane in _CYCLE_LANES
    )
