"""The functions that users call."""

from __future__ import annotations

import logging
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from typing import Any, Literal, SupportsFloat, SupportsIndex

from ._core import Task
from ._inputs import Coordinator
from ._progress import Display, Progress, Reporter
from ._request import Question, Request
from ._results import Count, LFunction, Plan, Real, Row

_log = logging.getLogger("g2euler")

Primes = str | SupportsIndex | Iterable[object]
Method = Literal["auto", "elkies"]
BadFactors = str | Mapping[Any, object] | None


def _request(question: Question, arguments: dict[str, Any]) -> Request:
    """A function's arguments are those of its request, but for `progress`."""
    return Request(question, **{k: v for k, v in arguments.items() if k != "progress"})


def _answers(request: Request, display: Display) -> Generator[Any, None, None]:
    """Whatever ends this generator, Ctrl-C included, stops the computation."""
    if not (display is None or isinstance(display, bool) or callable(display)):
        raise ValueError("progress is True, False, None or a function")
    reporter, task = Reporter(display), Task(request)
    try:
        while True:
            kind, value = task.next()
            reporter.update(Progress(*task.progress()), is_last=kind == "end")
            if kind == "end":
                return
            if kind == "answer":
                yield value
            elif kind == "warning":
                reporter.clear()
                _log.warning("%s", value)
    finally:
        task.stop()
        reporter.clear()


def _rows(request: Request, display: Display) -> Generator[Row, None, None]:
    with closing(_answers(request, display)) as batches:
        for batch in batches:
            for row in batch:
                yield Row(*row)


def _answer(request: Request, display: Display) -> Any:
    (answer,) = list(_answers(request, display))
    return answer


def euler_factors(
    curve: object = None,
    primes: Primes = (),
    *,
    product: object = None,
    restriction: object = None,
    extension: object = None,
    field: object = None,
    count: SupportsIndex | None = None,
    rm: SupportsIndex | None = None,
    method: Method = "auto",
    levels: Iterable[SupportsIndex] = (),
    keep_model: bool = False,
    known_primes: Iterable[SupportsIndex] = (),
    bad_factors: BadFactors = None,
    search_memory: SupportsIndex | None = None,
    max_cpu_days: SupportsFloat | None = None,
    threads: SupportsIndex | None = None,
    coordinator: str | Coordinator | None = None,
    progress: Display = None,
) -> list[Row]:
    """One row for each prime, good or bad, in order of norm.

    Args:
        curve: y^2 + h*y = f. A string, [f, h] as ascending lists, a curve or a polynomial of Sage,
            or `Igusa` or `Gundlach` invariants.
        primes: A prime; a range; a string such as "2..100,bad" or "2^61-1"; an ideal of Sage; or
            any iterable of these.
        product: In place of a curve, two elliptic curves. Each is [a1, a2, a3, a4, a6] or a string.
        restriction: In place of a curve, an elliptic curve over the extension, such as
            "[0,b,1,b+1,2]". The surface is its Weil restriction.
        extension: The quadratic polynomial of that extension over the field, such as "b^2-b-3".
        field: The polynomial of the number field, or Sage's field. Sage's curves know their own.
        count: How many primes to take from an open range, such as "2^40..".
        rm: The reduction at each prime has real multiplication of this discriminant.
        method: "elkies" tries every level at every prime.
        levels: The small primes whose modular equations are used. The default is the planner's.
        keep_model: Do not minimize the curve.
        known_primes: Factors of the discriminant that are too hard to find.
        bad_factors: Your own factors by prime, for the rows where none is found.
        search_memory: The bytes that one thread's search may take.
        max_cpu_days: Refuse a job that is estimated to take longer; 365 by default.
        threads: By default, one for each core.
        coordinator: The cluster that counts the primes. By default, this process does.
        progress: True or False shows or hides a line on standard error. By default it shows in a
            terminal or a notebook. A function gets each `Progress`.

    Raises:
        ValueError: The input is bad, or past a limit.
        ComputationError: The job cannot be done. A single prime that cannot is a row with a reason.
        ConnectionError: The coordinator cannot be reached.
        PermissionError: It refuses the token.

    >>> euler_factors("y^2 = x^5 + x + 1", "2..100")[5]
    Row(p=13, euler_factor=[1, 1, 4, 13, 169], proven=True)
    """
    with closing(_rows(_request("rows", locals()), progress)) as rows:
        return list(rows)


def iter_euler_factors(
    curve: object = None,
    primes: Primes = (),
    *,
    product: object = None,
    restriction: object = None,
    extension: object = None,
    field: object = None,
    count: SupportsIndex | None = None,
    rm: SupportsIndex | None = None,
    method: Method = "auto",
    levels: Iterable[SupportsIndex] = (),
    keep_model: bool = False,
    known_primes: Iterable[SupportsIndex] = (),
    bad_factors: BadFactors = None,
    search_memory: SupportsIndex | None = None,
    max_cpu_days: SupportsFloat | None = None,
    threads: SupportsIndex | None = None,
    coordinator: str | Coordinator | None = None,
    progress: Display = False,
) -> Generator[Row, None, None]:
    """As `euler_factors`, but each row comes when it is ready, and memory stays bounded.

    The work starts when the first row is asked for, and stops when the generator is closed or
    dropped.

    >>> rows = iter_euler_factors("y^2 = x^5 + x + 1", "100..10^6")
    >>> next(row.p for row in rows if row.euler_factor[1] == 0)
    181
    >>> rows.close()
    """
    return _rows(_request("rows", locals()), progress)


def plan(
    curve: object = None,
    primes: Primes = (),
    *,
    product: object = None,
    restriction: object = None,
    extension: object = None,
    over: object = None,
    field: object = None,
    count: SupportsIndex | None = None,
    rm: SupportsIndex | None = None,
    method: Method = "auto",
    levels: Iterable[SupportsIndex] = (),
    keep_model: bool = False,
    known_primes: Iterable[SupportsIndex] = (),
    search_memory: SupportsIndex | None = None,
    threads: SupportsIndex | None = None,
    coordinator: str | Coordinator | None = None,
    progress: Display = None,
) -> Plan:
    """How `euler_factors`, or with `over` `count_points`, would do a job. Nothing is counted."""
    return Plan(*_answer(_request("plan", locals()), progress))


def conductor(
    curve: object = None,
    *,
    product: object = None,
    restriction: object = None,
    extension: object = None,
    field: object = None,
    known_primes: Iterable[SupportsIndex] = (),
    threads: SupportsIndex | None = None,
    coordinator: str | Coordinator | None = None,
    progress: Display = None,
) -> int:
    """The conductor of the Jacobian; over a number field, its norm.

    `euler_factors(curve, "bad")` has its exponents, and describes the arguments.

    Raises:
        ComputationError: The discriminant is too hard to factor, or an exponent is not known.

    >>> conductor([[0, 1, 1], [1, 0, 0, 1]])
    249
    """
    return int(_answer(_request("conductor", locals()), progress))


def lfunction(
    curve: object = None,
    *,
    product: object = None,
    restriction: object = None,
    extension: object = None,
    field: object = None,
    digits: SupportsIndex = 15,
    height: SupportsFloat | None = None,
    coefficients: SupportsIndex = 0,
    known_primes: Iterable[SupportsIndex] = (),
    bad_factors: BadFactors = None,
    max_cpu_days: SupportsFloat | None = None,
    threads: SupportsIndex | None = None,
    coordinator: str | Coordinator | None = None,
    progress: Display = None,
) -> LFunction:
    """The sign, the rank, the leading coefficient at s = 1, and the zeros.

    A coordinator counts the primes and keeps the result. The sum is always done here.
    `euler_factors` describes the other arguments.

    Args:
        digits: Significant digits of the leading coefficient and of the zeros.
        height: Also find the zeros 1 + it with 0 < t <= height.
        coefficients: Also give so many Dirichlet coefficients.

    Raises:
        ComputationError: The conductor or a factor is not known, or the functional equation fails.

    >>> found = lfunction("y^2 + (x^3+x)*y = x^5+x^4+x^3+x^2+x", digits=10, height=3)
    >>> found.leading_coefficient, found.zeros
    (0.3373378290, [2.686877417])
    """
    answer = _answer(_request("lfunction", locals()), progress)
    conductor, sign, rank, is_proven, leading, zeros, is_complete, dirichlet, graph, rows = answer
    return LFunction(
        conductor=conductor,
        root_number=sign,
        analytic_rank=rank,
        rank_proven=is_proven,
        leading_coefficient=Real(leading),
        zeros=[Real(zero) for zero in zeros],
        zeros_complete=is_complete,
        coefficients=dirichlet,
        graph=graph,
        primes=[Row(*row) for row in rows],
    )


def count_points(
    curve: object = None,
    over: object = None,
    *,
    product: object = None,
    restriction: object = None,
    extension: object = None,
    field: object = None,
    rm: SupportsIndex | None = None,
    method: Method = "auto",
    levels: Iterable[SupportsIndex] = (),
    search_memory: SupportsIndex | None = None,
    max_cpu_days: SupportsFloat | None = None,
    threads: SupportsIndex | None = None,
    coordinator: str | Coordinator | None = None,
    progress: Display = None,
) -> Count:
    """The points on a curve over a finite field, and on its Jacobian.

    `euler_factors` describes the other arguments.

    Args:
        over: The field: its size, a string such as "5^3", or Sage's. Sage's curves know their own.
        field: The polynomial mod p of the generator that the coefficients use. The default is
            Conway's, as in Sage and Magma.

    Raises:
        ComputationError: The count was not found.

    >>> count_points("y^2 = x^5 + x + 1", 13)
    Count(q=13, euler_factor=[1, 1, 4, 13, 169], jacobian_order=188, points=15, proven=True)
    """
    return Count(*_answer(_request("count", locals()), progress))
