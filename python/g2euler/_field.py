"""The field that the objects of one call belong to."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

Modulus = tuple[Fraction, ...]
System = Literal["Sage", "PARI"]


class Field:
    """Collects what each object says of its field, and refuses objects that disagree.

    An object may say only a part: PARI's `Mod(1, 5)` names no generator, and its `Mod(t, t^2 + 2)`
    no characteristic. Together they lie in GF(25).

    Attributes:
        name: That of the first generator that was noted.
    """

    def __init__(self) -> None:
        self.characteristic: int | None = None
        self.name: str | None = None
        self._names: dict[System, str] = {}
        self._moduli: list[Modulus] = []

    def note_characteristic(self, characteristic: int) -> None:
        if self.characteristic not in (None, characteristic):
            raise ValueError("two fields are given, of different characteristics")
        self.characteristic = characteristic

    def note_modulus(self, coefficients: Iterable[Fraction]) -> None:
        modulus = tuple(coefficients)
        if modulus not in self._moduli:
            self._moduli.append(modulus)

    def note_generator(self, system: System, name: str) -> None:
        """Sage's generator has another name once it is converted to PARI."""
        first = self._names.setdefault(system, name)
        if first != name:
            raise ValueError(f"two fields are given, with the generators {first} and {name}")
        self.name = self.name or name

    def note_all_of(self, other: Field) -> None:
        if other.characteristic is not None:
            self.note_characteristic(other.characteristic)
        for modulus in other._moduli:
            self.note_modulus(modulus)
        for system, name in other._names.items():
            self.note_generator(system, name)

    def modulus(self) -> Modulus | None:
        """The generator's polynomial, ascending. Over a finite field it is monic and reduced."""
        if not self._moduli:
            return None
        if len(set(map(self._monic, self._moduli))) > 1:
            raise ValueError("two fields are given, with different polynomials")
        return self._monic(self._moduli[0]) if self.characteristic else self._moduli[0]

    def _monic(self, modulus: Modulus) -> Modulus:
        monic = tuple(c / modulus[-1] for c in modulus if modulus[-1])
        p = self.characteristic
        if not monic or (p and any(c.denominator % p == 0 for c in monic)):
            raise ValueError("the field's polynomial has lost its leading term")
        if not p:
            return monic
        return tuple(Fraction(c.numerator * pow(c.denominator, -1, p) % p) for c in monic)
