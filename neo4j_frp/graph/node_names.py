"""Between nodes' keys and their names: find the node that someone has typed, and label nodes for people."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, short_repr, stored_repr
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.details import Details, LazyNames
from neo4j_frp.graph.graph import Graph
from neo4j_frp.graph.key_text import plain_spelling
from neo4j_frp.graph.keys import Key, key_named
from neo4j_frp.graph.snapping import Snapper, coordinates_in

_APOSTROPHES = str.maketrans(dict.fromkeys("\u2018\u2019\u02bc", "'"))
_MOST_MATCHES_LISTED = 20
_MOST_SUGGESTIONS = 4
_MOST_TEXTS_TO_COMPARE = 20_000  # looking for a similar one among more is slow


def folded(text: str) -> str:
    """The text's `plain_spelling`, also without differences of case, of width, and of kinds of apostrophe.

    >>> folded(" King\u2019s\u00a0CROSS")
    "king's cross"
    """
    if text.isascii() and text[:1].isalpha():  # the usual name, for which little is to do
        return " ".join(text.lower().split())
    text = unicodedata.normalize("NFKC", text).translate(_APOSTROPHES)
    return plain_spelling(text).casefold()


def suggest_similar(text: str, known: Iterable[str]) -> str:
    """A sentence, with a space before it, that offers some of the known texts. It is empty if none is near.

    People often type only a part of a name, so the texts that contain this one are preferred.

    >>> suggest_similar("edgware rd", ["Bank", "Edgware Road"])
    " Did you mean 'Edgware Road'?"
    """
    wanted = folded(text)
    if not wanted:
        return ""
    spelling_of = {folded(each): each for each in known}
    near = [each for each in spelling_of if wanted in each]
    near.sort(key=lambda each: (not each.startswith(wanted), len(each), each))
    if not near:
        candidates = list(spelling_of)
        if len(candidates) > _MOST_TEXTS_TO_COMPARE:
            candidates = [each for each in candidates if each.startswith(wanted[:2])][:_MOST_TEXTS_TO_COMPARE]
        near = get_close_matches(wanted, candidates, n=_MOST_SUGGESTIONS, cutoff=0.7)
    if not near:
        return ""
    return (
        f" Did you mean {' or '.join(stored_repr(spelling_of[each]) for each in near[:_MOST_SUGGESTIONS])}?"
    )


class NodeFinder:
    """Finds a node by its key, or else by its name, or else by coordinates.

    The names are read once, when a text is no key. By default, places snap by the graph's own points.
    """

    def __init__(
        self, graph: Graph, captions: Captions, make_snapper: Callable[[], Snapper] | None = None
    ) -> None:
        self._graph = graph
        self._captions = captions
        self._make_snapper = make_snapper
        self._snapped: dict[tuple[float, float], Key] = {}  # so that a place is reported once

    def key(self, text: str) -> Key:
        """The key of the one node that the text stands for.

        Raises:
            NotFoundError: It is no key, no name and no coordinates.
            InputError: It is no key, and several nodes have that name. Or the coordinates cannot be used.
        """
        matches = self.matches(text)
        if not matches:
            return self._at_coordinates(text)
        if len(matches) > 1:
            raise self._ambiguous(text, matches)
        return matches[0]

    def matches(self, text: str) -> list[Key]:
        """The node with this key; or else those with just this name; or else those whose name folds alike."""
        key = key_named(text, self._graph.keys)
        if key in self._graph.keys:
            return [key]
        alike = self._keys_by_folded_name.get(folded(text), [])
        return [key for key in alike if self._names[key] == text] or alike

    def _at_coordinates(self, text: str) -> Key:
        place = coordinates_in(text)
        if place is None:
            raise self._unknown(text)
        if place not in self._snapped:
            latitude, longitude = place
            self._snapped[place] = self._snapper.node_at(latitude=latitude, longitude=longitude)
        return self._snapped[place]

    @cached_property
    def _snapper(self) -> Snapper:
        return self._make_snapper() if self._make_snapper else Snapper.of(self._graph)

    @cached_property
    def _keys_by_folded_name(self) -> dict[str, list[Key]]:
        keys_by_name = defaultdict(list)
        for key, name in self._names.items():
            keys_by_name[folded(name)].append(key)
        return keys_by_name

    @cached_property
    def _names(self) -> dict[Key, str]:
        return names_by_key(self._captions, self._graph.nodes)

    def _unknown(self, text: str) -> NotFoundError:
        if not self._names:
            keys = self._graph.keys
            try:
                keys.node(key_named(text, keys))
            except NotFoundError as error:
                return error
        hint = suggest_similar(text, self._names.values()) or suggest_similar(text, self._graph.keys.texts)
        if not hint:
            hint = " Check the spelling, and that the node is part of the graph."
        return NotFoundError(f"No node has the key or name {short_repr(text)}.{hint}")

    def _ambiguous(self, text: str, matches: list[Key]) -> InputError:
        listed = [self._described(key) for key in matches[:_MOST_MATCHES_LISTED]]
        if len(matches) > len(listed):
            listed.append(f"and {len(matches) - len(listed):,} more")
        return InputError(
            f"{short_repr(text)} is the name of {len(matches):,} nodes: {'; '.join(listed)}. "
            "Pass the key of the one that you mean."
        )

    def _described(self, key: Key) -> str:
        """A key may tell the reader nothing, so a neighbour is named too."""
        graph = self._graph
        node = graph.keys.node(key)
        neighbours = np.concatenate([graph.head[graph.tail == node], graph.tail[graph.head == node]])
        description = f"{stored_repr(self._names[key])} with the key {stored_repr(key)}"
        for neighbour in graph.keys.of(neighbours):
            if self._names.get(neighbour) != self._names[key]:
                return f"{description}, next to {stored_repr(self._names.get(neighbour, neighbour))}"
        return description


def with_names_from(captions: Captions, graph: Graph) -> Graph:
    """A copy of an oracle's graph whose `names` are read at their first use, as by a file of trips."""
    named = graph.reweighted(graph.weight)
    named.details = Details(names=LazyNames(graph.node_count, lambda: captions.of_nodes(graph.nodes)))
    return named


def names_by_key(captions: Captions, keys: Sequence[Key]) -> dict[Key, str]:
    """The names of those of these nodes that have one."""
    return {key: name for key, name in zip(keys, captions.of_nodes(keys), strict=True) if name.strip()}


def node_labels(graph: Graph, captions: Captions, keys: Sequence[Key]) -> dict[Key, str]:
    """What to show for those of these nodes that have a name.

    It is the name, followed by the key if the name could also stand for another node of the graph.
    """
    names = names_by_key(captions, keys)
    if not names:
        return {}
    all_keys = graph.nodes
    all_names = names if keys == all_keys else names_by_key(captions, all_keys)
    name_counts = Counter(map(folded, all_names.values()))
    key_texts = set(map(str, all_keys))
    labels = {}
    for key, name in names.items():
        label = " ".join(name.split())
        if label != str(key) and (name_counts[folded(name)] > 1 or label in key_texts):
            label = f"{label} ({key})"
        labels[key] = label
    return labels
