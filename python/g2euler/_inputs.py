"""Arguments that need more than a string or a list."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field


class Igusa:
    """A surface by its invariants, in place of a curve: (j1, j2, j3), or (I2, I4, I6, I10)."""

    def __init__(self, *invariants: object) -> None:
        self.invariants = invariants

    def __repr__(self) -> str:
        return f"Igusa{self.invariants!r}"


@dataclass(frozen=True)
class Gundlach:
    """A surface with real multiplication of discriminant 5, by its invariants."""

    g1: object
    g2: object


@dataclass(frozen=True)
class Curves:
    """Many curves in place of one, however many there are and however they are written.

    A mapping gives them their labels. Those of any other iterable are numbered from 1 on.
    """

    curves: Iterable[object]

    def __post_init__(self) -> None:
        if not isinstance(self.curves, Iterable) or isinstance(self.curves, str | bytes):
            raise ValueError("Curves takes an iterable of curves; a file is given as a Path")


@dataclass(frozen=True)
class Coordinator:
    """A cluster. A URL alone will do where the secrets are in the environment.

    Attributes:
        url: Such as "https://host:7420".
        token: The clients' token. The default is $G2EULER_TOKEN.
        tls_ca: A PEM file with the authority to trust, and not the system's. The default is
            $G2EULER_TLS_CA.
    """

    url: str
    token: str | None = field(default=None, repr=False)
    tls_ca: str | os.PathLike[str] | None = None
