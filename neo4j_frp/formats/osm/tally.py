"""Count what a profile leaves out or assumes, and tell the user in a few lines."""

import logging
from collections import Counter
from enum import Enum

from neo4j_frp.errors import choices, short_repr

log = logging.getLogger(__name__)

_MOST_EXAMPLES = 3


class LeftOut(Enum):
    """Why a way is not used. Here and below, a value follows a count in a message."""

    OTHER_CLASS = "for other traffic"
    BARRED = "barred by an access tag"
    PRIVATE = "private or for permit holders, residents or deliveries"
    NOT_THERE = "proposed, under construction or gone"
    AREA = "drawn as an area"
    IMPASSABLE = "impassable"
    REVERSIBLE = "one-way in changing directions"


class Restricted(Enum):
    """What becomes of a turn restriction."""

    OBEYED = "obeyed"
    NOT_NEEDED = "for other traffic or for roads that are left out"
    THROUGH_A_WAY = "ignored for leading through a way"
    CONDITIONAL = "ignored for holding only at times"
    INCOMPLETE = "ignored for members that the file lacks"
    MALFORMED = "ignored as malformed"


class Noted(Enum):
    """Anything else. Its count follows it."""

    BARRIER = "Barriers that cut a road"
    LOCAL_WAY = "Ways for local traffic only"
    SHORT_CUT = "Edges of those that are left out as short cuts"
    DODGE = "U-turns that are forbidden since they would dodge a turn restriction"
    CONDITIONAL_WAY = "Ways whose rules for certain times are ignored"
    SILENT_FERRY = "Ferries that do not say whether they take this traffic, and are assumed to"


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[LeftOut | Restricted | Noted] = Counter()
        self.unreadable: Counter[str] = Counter()  # by tag, as `key=value`

    def say(self, file_name: str, *, kept: str, things: str) -> None:
        """`kept` opens the first note, and `things` is what the file's roads are called."""
        sentences = [kept]
        if left_out := self._listed(LeftOut):
            sentences.append(f"{things} left out: {left_out}.")
        choices.warning("%s", " ".join(sentences))
        if noted := [f"{each.value}: {self.counts[each]:,}." for each in Noted if self.counts[each]]:
            choices.warning("%s", " ".join(noted))
        if restrictions := self._listed(Restricted):
            choices.warning("Turn restrictions: %s.", restrictions)
        if self.unreadable:
            examples = [short_repr(tag) for tag, _ in self.unreadable.most_common(_MOST_EXAMPLES)]
            log.warning(
                "Tags of %s that cannot be read, and so count as absent: %s, such as %s.",
                file_name,
                f"{self.unreadable.total():,}",
                ", ".join(examples),
            )

    def _listed(self, kind: type[LeftOut] | type[Restricted]) -> str:
        return "; ".join(f"{self.counts[each]:,} {each.value}" for each in kind if self.counts[each])
