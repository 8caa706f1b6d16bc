"""Tells type checkers how the result of a function depends on its arguments."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import (
    Any,
    Generic,
    Literal,
    ParamSpec,
    Protocol,
    SupportsIndex,
    TypeVar,
    cast,
    overload,
)

from ._inputs import Curves

Twists = str | SupportsIndex | Iterable[object]

_Arguments = ParamSpec("_Arguments")
_One = TypeVar("_One")
_Many = TypeVar("_Many")
_One_co = TypeVar("_One_co", covariant=True)


class Asks(Protocol[_Arguments, _One_co, _Many]):
    __name__: str

    @overload
    def __call__(self, *args: Any, detach: Literal[True], **keywords: Any) -> int: ...
    @overload
    def __call__(
        self, curve: Curves | Mapping[Any, Any] | os.PathLike[str], *args: Any, **keywords: Any
    ) -> _Many: ...
    @overload
    def __call__(self, *args: Any, twists: Twists, **keywords: Any) -> _Many: ...
    @overload
    def __call__(self, *args: _Arguments.args, **keywords: _Arguments.kwargs) -> _One_co: ...


class ForMany(Generic[_Many]):
    """A decorator that changes nothing. It names the type of the result for many curves."""

    def __call__(self, function: Callable[_Arguments, _One]) -> Asks[_Arguments, _One, _Many]:
        return cast("Asks[_Arguments, _One, _Many]", function)
