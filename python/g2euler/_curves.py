"""Whether an argument is one curve or many, and the texts of each curve."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ._foreign import is_sage
from ._inputs import Curves, Gundlach, Igusa
from ._text import Writer, check_unicode

_Y_SQUARED = re.compile(r"y\s*(²|(\^|\*\*)\s*\{?2)", re.IGNORECASE)
_PAIR_OF_LISTS = re.compile(r"\s*\[\s*\[[^][]*\]\s*,\s*\[[^][]*\]\s*\]\s*")


def _is_curve_object(item: object) -> bool:
    is_of_sage = is_sage(item, "Curve_generic") or is_sage(item, "Jacobian_generic")
    return is_of_sage or isinstance(item, Igusa | Gundlach)


def _is_equation(item: object) -> bool:
    return isinstance(item, str) and "=" in item and bool(_Y_SQUARED.search(item))


def _is_pair(item: object) -> bool:
    """Whether it is [f, h], with both as lists or as polynomials of Sage."""
    if isinstance(item, str):
        return bool(_PAIR_OF_LISTS.fullmatch(item))
    if not (isinstance(item, list | tuple) and len(item) == 2):
        return False
    return all(isinstance(part, list | tuple) or is_sage(part, "Polynomial") for part in item)


def are_many(given: object) -> bool:
    """A plain list is many only if it could be no curve: neither [f, h], nor the list of f."""
    if isinstance(given, Curves | os.PathLike):
        return True
    if isinstance(given, Mapping):
        return bool(given)
    if not isinstance(given, list | tuple) or not given:
        return False
    if any(map(_is_curve_object, given)) or (len(given) > 1 and any(map(_is_equation, given))):
        return True
    # Over a number field, a pair of lists may be an f or an h of degree 1. But not both are.
    return (any if len(given) > 2 else all)(map(_is_pair, given))


@dataclass(frozen=True, slots=True)
class Curve:
    """`src/extension/curves.rs` reads its attributes."""

    label: str = ""
    refusal: str | None = None
    curve: str | None = None
    igusa: str | None = None
    gundlach: str | None = None
    product: str | None = None
    restriction: tuple[str, str] | None = None
    field: str | None = None
    over: str | None = None
    stated_field: str | None = None
    stated_over: str | None = None
    keep_model: bool = False


@dataclass(frozen=True)
class File:
    """`src/extension/curves.rs` reads its attributes."""

    name: str
    content: bytes
    shared: Curve


@dataclass(frozen=True)
class Setting:
    """What the other arguments of a call say of each of its curves.

    Attributes:
        others: The writer of the primes and of the user's factors, which may have met a field.
    """

    field: object
    over: object
    keep_model: bool
    others: Writer

    def one(self, curve: object, product: object, restriction: object, extension: object) -> Curve:
        if product is None and restriction is None:
            return self._curve(curve)
        writer = Writer()
        if product is not None:
            written = Curve(product=writer.polynomial(product))
        else:
            written = Curve(
                restriction=(writer.polynomial(restriction), writer.polynomial(extension))
            )
        return self._in_field(written, writer)

    def many(self, given: Any) -> Iterator[Curve]:
        """A curve that cannot be written keeps its place, with the cause."""
        # A fault of the keywords is not one of each curve.
        self._in_field(Curve(), Writer())
        curves = given.curves if isinstance(given, Curves) else given
        for name, curve in curves.items() if isinstance(curves, Mapping) else enumerate(curves, 1):
            label = str(name)
            check_unicode(label)
            try:
                written = self._curve(curve)
            except ValueError as error:
                written = Curve(refusal=str(error))
            yield replace(written, label=label)

    def file(self, path: os.PathLike[str]) -> File:
        name = os.fsencode(path).decode(errors="replace")
        return File(name, Path(path).read_bytes(), self._in_field(Curve(), Writer()))

    def _curve(self, curve: object) -> Curve:
        writer = Writer()
        if isinstance(curve, Igusa):
            written = Curve(igusa=", ".join(map(writer.polynomial, curve.invariants)))
        elif isinstance(curve, Gundlach):
            written = Curve(gundlach=", ".join(map(writer.polynomial, [curve.g1, curve.g2])))
        else:
            written = Curve(curve=writer.curve(curve))
        return self._in_field(written, writer, curve)

    def _in_field(self, written: Curve, writer: Writer, curve: object = None) -> Curve:
        """The objects' own field is used. What the keywords state besides must be the same."""
        writer.check_names(has_field=self.field is not None)
        writer.note_field_of(self.others)
        stated_over = None if self.over is None else writer.finite_field(self.over)
        stated_field = writer.field(self.field)
        own_over = writer.own_order()
        own_field = writer.own_polynomial()
        text = written.curve
        if text and writer.leaves_degree_open() and (stated_over or stated_field):
            # The keywords choose the field, and the library checks its characteristic.
            text = Writer(keeps_moduli=True).curve(curve)
            own_over = None
        check_unicode(text, written.igusa, written.gundlach, written.product)
        check_unicode(stated_over, stated_field, *written.restriction or ())
        return replace(
            written,
            curve=text,
            over=own_over or stated_over,
            field=own_field or stated_field,
            stated_over=own_over and stated_over,
            stated_field=own_field and stated_field,
            keep_model=self.keep_model,
        )
