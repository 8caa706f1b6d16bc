"""The arguments of a call, checked and written as the compiled module reads them."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

from ._inputs import Coordinator, Gundlach, Igusa
from ._text import MOST_COEFFICIENTS, Writer, integer, is_integer, refusal

MOST_THREADS = 4096
MOST_AUTHORITY_BYTES = 1 << 24

Question = Literal["rows", "plan", "conductor", "lfunction", "count"]


@dataclass(frozen=True)
class Address:
    url: str
    token: str | None = field(repr=False)
    authority: str | None


class Request:
    """`src/extension/request.rs` reads its attributes."""

    def __init__(
        self,
        question: Question,
        *,
        primes: object = "",
        count: object = None,
        method: object = "auto",
        levels: object = (),
        rm: object = None,
        search_memory: object = None,
        known_primes: object = (),
        bad_factors: object = None,
        max_cpu_days: object = None,
        digits: object = 15,
        height: object = None,
        coefficients: object = 0,
        over: object = None,
        curve: object,
        product: object,
        restriction: object,
        extension: object,
        field: object,
        keep_model: object = False,
        threads: object,
        coordinator: object,
    ) -> None:
        if not (isinstance(method, str) and method in ("auto", "elkies")):
            raise refusal(method, 'a method: there are "auto" and "elkies"')
        self.question = question
        self.elkies = method == "elkies"
        self.keep_model = bool(keep_model)
        self.count = None if count is None else _natural("count", count)
        self.levels = [_natural("a level", level, 2**32 - 1) for level in _items("levels", levels)]
        self.rm = None if rm is None else _natural("rm", rm)
        self.search_memory = (
            None if search_memory is None else _natural("search_memory", search_memory)
        )
        self.known_primes = [_factor(factor) for factor in _items("known_primes", known_primes)]
        self.max_cpu_days = _real("max_cpu_days", max_cpu_days)
        self.digits = _natural("digits", digits, 2**32 - 1)
        self.height = _real("height", height)
        self.coefficients = _natural("coefficients", coefficients, least=0)
        self.threads = None if threads is None else _natural("threads", threads, MOST_THREADS)
        self.coordinator = None if coordinator is None else _address(coordinator)

        writer = Writer()
        self.curve = self.igusa = self.gundlach = self.product = self.restriction = None
        if sum(given is not None for given in (curve, product, restriction)) != 1:
            raise ValueError("give exactly one of a curve, product= and restriction=")
        if (restriction is None) != (extension is None):
            raise ValueError("restriction= and extension= go together")
        if product is not None:
            self.product = writer.polynomial(product)
        elif restriction is not None:
            self.restriction = (writer.polynomial(restriction), writer.polynomial(extension))
        elif isinstance(curve, Igusa):
            self.igusa = ", ".join(map(writer.polynomial, curve.invariants))
        elif isinstance(curve, Gundlach):
            self.gundlach = ", ".join(map(writer.polynomial, [curve.g1, curve.g2]))
        else:
            self.curve = writer.curve(curve)
        writer.check_names(has_field=field is not None)
        self.primes = writer.primes(primes)
        self.bad_factors = None if bad_factors is None else writer.bad_factors(bad_factors)
        stated_over = None if over is None else writer.finite_field(over)
        stated_field = writer.field(field)
        # The objects' own field is used. What the keywords state besides must then be the same.
        own_over = writer.own_order()
        own_field = writer.own_polynomial()
        if self.curve and writer.leaves_degree_open() and (stated_over or stated_field):
            # The keywords choose the field, and the library checks its characteristic.
            self.curve = Writer(keeps_moduli=True).curve(curve)
            own_over = None
        self.over = own_over or stated_over
        self.field = own_field or stated_field
        self.stated_over = own_over and stated_over
        self.stated_field = own_field and stated_field
        for part in filter(None, [self, self.coordinator]):
            for text in vars(part).values():
                if isinstance(text, str) and not _is_unicode(text):
                    raise ValueError("a string has a lone surrogate, which is no character")


def _is_unicode(text: str) -> bool:
    return text.isascii() or not any("\ud800" <= c <= "\udfff" for c in text)


def _natural(name: str, value: Any, most: int = 2**64 - 1, *, least: int = 1) -> int:
    if not (is_integer(value) and least <= value <= most):
        raise ValueError(f"{name} is an integer from {least} to {most}")
    return int(value)


def _real(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            pass
    raise ValueError(f"{name} is a positive real number")


def _items(name: str, value: object) -> list[object]:
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        items = list(islice(value, MOST_COEFFICIENTS))
        if len(items) < MOST_COEFFICIENTS:
            return items
    raise ValueError(f"{name} is a list of fewer than {MOST_COEFFICIENTS} integers")


def _factor(value: object) -> str:
    if not is_integer(value):
        raise refusal(value, "an integer, as known_primes needs")
    return integer(value)


def _address(given: object) -> Address:
    cluster = Coordinator(given) if isinstance(given, str) else given
    if not (
        isinstance(cluster, Coordinator)
        and isinstance(cluster.url, str)
        and isinstance(cluster.token, str | None)
        and isinstance(cluster.tls_ca, str | os.PathLike | None)
    ):
        raise ValueError("coordinator is a URL, or a Coordinator of strings")
    token = cluster.token or os.environ.get("G2EULER_TOKEN") or None
    path = cluster.tls_ca or os.environ.get("G2EULER_TLS_CA")
    if not path:
        return Address(cluster.url, token, None)
    with open(path, encoding="utf-8-sig", errors="replace") as file:
        return Address(cluster.url, token, file.read(MOST_AUTHORITY_BYTES))
