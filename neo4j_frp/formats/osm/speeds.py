"""Tell from a way's tags how fast a profile's traffic goes along it."""

import math
import re

from neo4j_frp.formats.osm.profiles import WALKING_SPEED, Profile
from neo4j_frp.formats.osm.speed_limits import parse_limit
from neo4j_frp.formats.osm.tags import FERRY, Tags, class_of
from neo4j_frp.formats.osm.tally import Tally
from neo4j_frp.graph.tabular.durations import parse_duration
from neo4j_frp.kernels.csr import Floats

_KMH_IN_A_METRE_A_SECOND = 3.6
_SPEED_WITHOUT_LIMIT = 130  # km/h, on the two classes below
_FAST_ROADS = ("motorway", "trunk")
_ZONE_TAGS = ("maxspeed:type", "zone:maxspeed", "source:maxspeed", "zone:traffic")
_CHANGING_LIMITS = ("signals", "variable")


def seconds_for(metres: Floats, speeds: Floats) -> Floats:
    """The times that these lengths take at these km/h."""
    return metres * _KMH_IN_A_METRE_A_SECOND / speeds


def speeds_of(tags: Tags, metres: float, profile: Profile, tally: Tally) -> tuple[float, float]:
    """The km/h forward and backward along a way of that length, which the profile may use."""
    if class_of(tags) == FERRY and metres > 0 and (seconds := _duration(tags, tally)):
        speed = metres * _KMH_IN_A_METRE_A_SECOND / seconds
        return speed, speed
    if not profile.is_vehicle or class_of(tags) == FERRY:
        speed = _speed(tags, None, profile)
        return speed, speed
    limit = _limit(tags, "maxspeed", tally) or _limit_of_zone(tags)
    forward = _limit(tags, "maxspeed:forward", tally) or limit
    backward = _limit(tags, "maxspeed:backward", tally) or limit
    return _speed(tags, forward, profile), _speed(tags, backward, profile)


def _speed(tags: Tags, limit: float | None, profile: Profile) -> float:
    """A car drives at the limit. Other traffic, or a speed that the user gave, is only capped by it."""
    road_class = class_of(tags)
    if "bicycle" in profile.modes and tags.get("bicycle") == "dismount":
        limit = WALKING_SPEED
    if road_class in profile.given_speeds:
        return min(profile.given_speeds[road_class], limit or math.inf)
    usual = profile.usual_roads.get(road_class) or profile.other_roads[road_class]
    if limit is None:
        return usual
    if not profile.is_motorised:
        return min(usual, limit)
    if limit == math.inf:
        return _SPEED_WITHOUT_LIMIT if road_class in _FAST_ROADS else usual
    return limit


def _limit(tags: Tags, key: str, tally: Tally) -> float | None:
    text = tags.get(key)
    if text is None or text in _CHANGING_LIMITS:
        return None
    limit = parse_limit(text)
    if limit is None:
        tally.unreadable[f"{key}={text}"] += 1
    return limit


def _limit_of_zone(tags: Tags) -> float | None:
    """These tags also hold words such as `sign` or `survey`, which are no fault."""
    for key in _ZONE_TAGS:
        if key in tags and (limit := parse_limit(tags[key])):
            return limit
    return None


def _duration(tags: Tags, tally: Tally) -> float | None:
    """The seconds of a crossing, which is tagged as minutes, `hh:mm`, `hh:mm:ss` or `PT20M`."""
    if "duration" not in tags:
        return None
    text = tags["duration"].strip()
    minutes = re.fullmatch(r"([0-9]{1,6}) *(?:min)?", text)
    seconds = 60 * int(minutes[1]) if minutes else parse_duration(text, hours_first=True)
    if seconds is None or seconds <= 0:
        tally.unreadable[f"duration={text}"] += 1
        return None
    return seconds
