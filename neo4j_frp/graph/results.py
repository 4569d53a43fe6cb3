"""The lists and dictionaries that results come in. They are ordinary ones, with a method `to_pandas`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, SupportsIndex, TypeVar, overload

from neo4j_frp.errors import InputError

Item = TypeVar("Item")
Edge = TypeVar("Edge")


class _WithFrame:
    """The constructor stays that of the list or dictionary, since libraries call it to make copies."""

    _make_frame: Callable[[Any], Any] | None = None

    def to_pandas(self) -> Any:
        """Copy the items into a data frame, with the ends and the name of each edge.

        Returns:
            A pandas `DataFrame`. The manual lists its columns under "Data frames".

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            Time and memory in proportion to the frame. A result from Neo4j reads the names from there.
        """
        if self._make_frame is None:
            raise InputError(
                "This copy of a result does not know its graph. Call to_pandas() on the original."
            )
        return self._make_frame(self)


class ResultList(_WithFrame, list[Item]):
    """A list with `to_pandas`, which its slices have too. It is pickled as a plain list."""

    @classmethod
    def of(cls, items: Iterable[Item], make_frame: Callable[[list[Item]], Any]) -> Self:
        result = cls(items)
        result._make_frame = make_frame
        return result

    @overload
    def __getitem__(self, index: SupportsIndex, /) -> Item: ...

    @overload
    def __getitem__(self, index: slice, /) -> "ResultList[Item]": ...

    def __getitem__(self, index: Any, /) -> Any:
        found = list.__getitem__(self, index)
        if type(index) is slice:
            found = ResultList(found)
            found._make_frame = self._make_frame
        return found

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class ResultDict(_WithFrame, dict[Edge, float]):
    """A dictionary with `to_pandas`. It is pickled as a plain dictionary."""

    @classmethod
    def of(cls, values: Mapping[Edge, float], make_frame: Callable[[dict[Edge, float]], Any]) -> Self:
        result = cls(values)
        result._make_frame = make_frame
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
