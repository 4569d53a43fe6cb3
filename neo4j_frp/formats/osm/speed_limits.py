"""Read the values of the `maxspeed` tag."""

import math
import re
from functools import lru_cache

_MILE = 1.609344  # km
_KM_IN = {"mph": _MILE, "knots": 1.852, "kn": 1.852, "km/h": 1, "kmh": 1, "kph": 1, "kmph": 1, None: 1}
_NUMBER = re.compile(r"(?P<number>[0-9]{1,3}(?:[.,][0-9]{1,6})?) *(?P<unit>[a-z/]+)?")
_ZONE = re.compile(r"(?:(?P<region>(?P<country>[a-z]{2})(?:-[a-z0-9]{1,3})?):)?(?P<kind>.+)")
_ZONE_WITH_NUMBER = re.compile(r"(?:zone)?[:_ ]?(?P<limit>[0-9].*)")
_COUNTRIES_WITH_MILES = ("gb", "uk", "us")

# km/h, by the kind of zone
_USUAL_LIMITS = {
    "walk": 7,
    "living_street": 7,
    "bicycle_road": 30,
    "cyclestreet": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 110,
    "expressway": 110,
    "motorway": 130,
    "nsl_restricted": 30 * _MILE,
    "nsl_single": 60 * _MILE,
    "nsl_dual": 70 * _MILE,
    "none": math.inf,
}
_BRITISH_LIMITS = {"urban": 30 * _MILE, "rural": 60 * _MILE, "motorway": 70 * _MILE}
_NATIONAL_LIMITS: dict[str, dict[str, float]] = {
    "ar": {"urban": 40, "rural": 110},
    "at": {"rural": 100, "trunk": 100},
    "be": {"motorway": 120, "living_street": 20},
    "be-bru": {"urban": 30, "rural": 70},
    "be-vlg": {"rural": 70},
    "bg": {"motorway": 140},
    "by": {"urban": 60, "motorway": 110},
    "ca-on": {"rural": 80},
    "ch": {"rural": 80, "trunk": 100, "motorway": 120},
    "de": {"rural": 100, "motorway": math.inf},
    "dk": {"rural": 80},
    "es": {"trunk": 90, "motorway": 120},
    "fr": {"rural": 80, "living_street": 20},
    "gb": _BRITISH_LIMITS,
    "lv": {"living_street": 20},
    "nl": {"rural": 80, "trunk": 100},
    "no": {"rural": 80, "motorway": 110},
    "ph": {"urban": 40, "rural": 80, "motorway": 100},
    "pl": {"expressway": 120, "motorway": 140, "living_street": 20},
    "ro": {"trunk": 100},
    "ru": {"urban": 60, "motorway": 110, "living_street": 20},
    "uk": _BRITISH_LIMITS,
    "za": {"urban": 60, "rural": 100},
}


@lru_cache(maxsize=1024)
def parse_limit(text: str) -> float | None:
    """The km/h, infinity for no limit, or `None` if the text gives none. Of several, the lowest counts.

    >>> [parse_limit(text) for text in ["50", "25 mph", "DE:rural", "FR:zone30", "70;50", "none", "fast"]]
    [50.0, 40.2336, 100, 30.0, 50.0, inf, None]
    """
    limits = [_one_limit(part.strip()) for part in re.split(r"[;|]", text.lower())]
    return min((limit for limit in limits if limit is not None), default=None)


def _one_limit(text: str) -> float | None:
    if text[:1].isdigit():
        return _number(text, usual_unit=None)
    zone = _ZONE.fullmatch(text)
    if zone is None:
        return None
    numbered = _ZONE_WITH_NUMBER.fullmatch(zone["kind"])
    if numbered:
        return _number(
            numbered["limit"], usual_unit="mph" if zone["country"] in _COUNTRIES_WITH_MILES else None
        )
    limits = {
        **_USUAL_LIMITS,
        **_NATIONAL_LIMITS.get(zone["country"], {}),
        **_NATIONAL_LIMITS.get(zone["region"], {}),
    }
    return limits.get(zone["kind"])


def _number(text: str, *, usual_unit: str | None) -> float | None:
    found = _NUMBER.fullmatch(text)
    if found is None or found["unit"] not in _KM_IN:
        return None
    limit = float(found["number"].replace(",", ".")) * _KM_IN[found["unit"] or usual_unit]
    return limit if limit > 0 else None
