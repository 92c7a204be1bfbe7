r"""
Exact probabilities of events in elections.

Each voter ranks all candidates. A *profile* says how many voters hold each ranking, and all
profiles with the same number of voters are equally likely (the impartial anonymous culture).

EXAMPLES:

Condorcet's paradox for three candidates::

    sage: from sage_gehrhart.voting import Election
    sage: e = Election(3)
    sage: paradox = ~(e.condorcet_winner(0) | e.condorcet_winner(1) | e.condorcet_winner(2))
    sage: paradox.count(3)
    2
    sage: paradox.probability(3)
    1/28
    sage: paradox.probability()
    1/16
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.sage_object import SageObject

from ._base.numbers import integer
from ._results.series import Series
from ._voting import arguments, formulas
from ._voting.counter import Options, ProfileCounter
from ._voting.decomposition import Terms, signed_cones, up_to_symmetry
from ._voting.formulas import Expanded, Formula
from ._voting.limits import NoLimitError, limit
from .display import FactoredSeries
from .quasipolynomial import QuasiPolynomial

__all__ = ["Election", "Event"]

_MOST_CANDIDATES = 6
_MOST_PLOTTED = 10**4
_FORMAT = 1


class Election(SageObject):
    r"""
    An election among the candidates ``0``, ..., ``candidates - 1``, with any number of voters.

    Its methods make events. They compare strictly, unless ``ties=True``. The election remembers
    what its events have computed, and other events reuse it.

    INPUT:

    - ``candidates`` -- an integer from 2 to 6

    EXAMPLES::

        sage: from sage_gehrhart.voting import Election
        sage: e = Election(4); e
        Election with the candidates 0, 1, 2, 3
        sage: e.condorcet_winner(0).probability()
        1717/8192
        sage: Election(20)
        Traceback (most recent call last):
        ...
        ValueError: an election needs 2 to 6 candidates, not 20; m candidates make a problem
        in dimension m!
    """

    def __init__(self, candidates: Any) -> None:
        self._size = integer(candidates, "the number of candidates")
        if not 2 <= self._size <= _MOST_CANDIDATES:
            raise ValueError(
                f"an election needs 2 to {_MOST_CANDIDATES} candidates, not {self._size}; "
                "m candidates make a problem in dimension m!"
            )
        self._counter = ProfileCounter(self._size)

    def _repr_(self) -> str:
        return f"Election with the candidates {', '.join(map(str, range(self._size)))}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Election) and self._size == other._size

    def __hash__(self) -> int:
        return hash((Election, self._size))

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_election, (_FORMAT, self._size, self._counter.to_data())

    def beats(self, a: Any, b: Any, *, ties: bool = False) -> Event:
        r"""
        Return the event that more voters prefer ``a`` to ``b`` than ``b`` to ``a``.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.beats(0, 1)
            Event that 0 beats 1, among 3 candidates
            sage: e.beats(0, 1).count(2), e.beats(0, 1, ties=True).count(2)
            (6, 15)
        """
        return self._event("beats", (a, b), None, ties)

    def condorcet_winner(self, a: Any, *, ties: bool = False) -> Event:
        r"""
        Return the event that ``a`` beats every other candidate.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).condorcet_winner(0).probability()
            5/16
        """
        return self._event("condorcet_winner", (a,), None, ties)

    def condorcet_loser(self, a: Any, *, ties: bool = False) -> Event:
        r"""
        Return the event that every other candidate beats ``a``.

        EXAMPLES:

        Borda's paradox: the plurality winner loses to each rival::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.wins(0, 'plurality').probability(given=e.condorcet_loser(0))
            4/135
        """
        return self._event("condorcet_loser", (a,), None, ties)

    def outscores(self, a: Any, b: Any, rule: Any, *, ties: bool = False) -> Event:
        r"""
        Return the event that ``a`` gets more points than ``b``.

        INPUT:

        - ``rule`` -- ``'plurality'``, ``'antiplurality'``, ``'borda'``, or a list of rationals:
          the points that a voter gives to the first place, the second, and so on

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).outscores(0, 1, [1, 1/3, 0], ties=True)
            Event that 0 outscores or ties 1 under (3, 1, 0), among 3 candidates
        """
        return self._event("outscores", (a, b), arguments.rule(rule, self._size), ties)

    def wins(self, a: Any, rule: Any, *, ties: bool = False) -> Event:
        r"""
        Return the event that ``a`` outscores every other candidate; see :meth:`outscores`.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.wins(0, 'borda').probability(given=e.condorcet_winner(0))
            41/45
        """
        return self._event("wins", (a,), arguments.rule(rule, self._size), ties)

    def _event(self, name: str, named: tuple[Any, ...], rule: Any, ties: Any) -> Event:
        candidates = arguments.candidates(named, self._size)
        return Event(self, (name, candidates, rule, arguments.ties(ties)))


class Event(SageObject):
    r"""
    A set of profiles, made by the methods of an :class:`Election` and ``&``, ``|`` and ``~``.

    Two events are equal if they are written alike. The methods that compute take the options
    ``algorithm``, ``threads``, ``progress``, ``executor`` and ``checkpoint`` of
    :class:`~sage_gehrhart.GeneralizedEhrhart`. Since an event can consist of several cones,
    ``checkpoint`` names a folder here, which gets a file for each.

    EXAMPLES::

        sage: from sage_gehrhart.voting import Election
        sage: e = Election(3)
        sage: e.wins(0, 'plurality') & ~(e.beats(0, 1) | e.beats(0, 2))
        Event that 0 wins under plurality and not (0 beats 1 or 0 beats 2), among 3 candidates
        sage: e.beats(0, 1) and e.beats(1, 2)
        Traceback (most recent call last):
        ...
        TypeError: an event is neither true nor false; combine events with &, | and ~, not with
        and, or, not, any() or all()
    """

    def __init__(self, election: Election, formula: Formula) -> None:
        self._election = election
        self._formula = formula

    def _repr_(self) -> str:
        clause = formulas.in_words(self._formula)
        return f"Event that {clause}, among {self._election._size} candidates"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Event):
            return NotImplemented
        return (self._election, self._formula) == (other._election, other._formula)

    def __hash__(self) -> int:
        return hash((self._election, self._formula))

    def __reduce__(self) -> tuple[Any, ...]:
        return _load_event, (_FORMAT, self._election, self._formula)

    def __bool__(self) -> bool:
        raise TypeError(
            "an event is neither true nor false; combine events with &, | and ~, not with "
            "and, or, not, any() or all()"
        )

    def __and__(self, other: Event) -> Event:
        return self._joined("and", other)

    def __or__(self, other: Event) -> Event:
        return self._joined("or", other)

    def __invert__(self) -> Event:
        return Event(self._election, formulas.negation(self._formula))

    def series(self, variable: str = "t", **options: Any) -> Any:
        r"""
        Return the rational function whose coefficient of `t^n` counts the profiles of `n` voters.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(2).beats(0, 1).series()
            t/(t^3 - t^2 - t + 1)
        """
        return self._series(options).fraction(variable)

    def factored_series(self, variable: str = "t", **options: Any) -> FactoredSeries:
        r"""
        Return the series for display, over a product of powers of `1 - t^u`.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(2).beats(0, 1).factored_series()
            t/((1 - t)*(1 - t^2))
        """
        return FactoredSeries._from_series(self._series(options), variable)

    def quasipolynomial(self, variable: str = "k", **options: Any) -> QuasiPolynomial:
        r"""
        Return the number of profiles as a function of the number of voters, from one voter on.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(2).beats(0, 1).quasipolynomial('n').constituents()
            (1/2*n, 1/2*n + 1/2)
        """
        return self._series(options).quasipolynomial(variable)

    def count(self, voters: Any, **options: Any) -> Any:
        r"""
        Return the number of profiles of this many voters in which the event happens.

        A small electorate is counted directly, without the series.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(5).condorcet_winner(0).count(3)
            49832
            sage: Election(2).beats(0, 1).count(10^20)
            50000000000000000000
        """
        voters, checked = arguments.voters(voters), Options.checked(options)
        count = self._election._counter.count
        return ZZ(sum(c * count(cone, voters, checked) for cone, c in self._terms.items()))

    def probability(self, voters: Any = None, given: Event | None = None, **options: Any) -> Any:
        r"""
        Return the probability of the event, with all profiles equally likely.

        INPUT:

        - ``voters`` -- the number of voters, or ``None`` for the limit as it grows
        - ``given`` -- an event to condition on. The limit then runs over the numbers of voters
          for which that event can happen; if there is no limit, a ``ValueError`` says so.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: winner = e.condorcet_winner(0)
            sage: winner.probability(5)
            20/63
            sage: e.wins(0, 'plurality').probability(given=winner)
            119/135

        The condition may have the probability 0 in the limit::

            sage: tie = ~e.beats(0, 1) & ~e.beats(1, 0)
            sage: tie.probability(), e.beats(0, 2).probability(given=tie)
            (0, 1/2)
            sage: winner.probability(5, given=tie)
            Traceback (most recent call last):
            ...
            ValueError: the event given as condition is impossible with 5 voters
        """
        if given is not None:
            self._check(given, "the condition")
        if voters is None:
            condition = formulas.CERTAIN if given is None else given._expanded
            checked = Options.checked(options)
            return limit(self._election._counter, self._expanded, condition, checked)
        voters = arguments.voters(voters)
        values = self._probabilities([voters], given, options)
        if not values:
            raise ValueError(f"the event given as condition is impossible with {voters} voters")
        return values[voters]

    def plot(self, voters: Any = 30, given: Event | None = None, **options: Any) -> Any:
        r"""
        Plot the probability for up to ``voters`` voters, and its limit if there is one.

        Options other than those for computing go to the picture.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).condorcet_winner(0).plot(40)  # needs sage.plot
            Graphics object consisting of ... graphics primitives
        """
        from ._results.pictures.probabilities import plot_probabilities

        voters = arguments.voters(voters)
        if not 1 <= voters <= _MOST_PLOTTED:
            raise ValueError(f"a plot shows 1 to {_MOST_PLOTTED} voters, not {voters}")
        computing = {name: options.pop(name) for name in Options.__annotations__ if name in options}
        try:
            limiting = self.probability(None, given, **computing)
        except NoLimitError:
            limiting = None
        # If the largest electorate needs the series, the others can use it.
        values = self._probabilities(range(voters, 0, -1), given, computing)
        return plot_probabilities(sorted(values.items()), limiting, **options)

    @cached_property
    def _expanded(self) -> Expanded:
        return formulas.expand(self._election._size, self._formula)

    @cached_property
    def _terms(self) -> Terms:
        return up_to_symmetry(self._election._size, signed_cones(self._expanded).items())

    def _series(self, options: dict[str, Any]) -> Series:
        checked, series = Options.checked(options), self._election._counter.series
        return sum((series(cone, checked) * c for cone, c in self._terms.items()), Series.zero())

    def _probabilities(
        self, electorates: Iterable[int], given: Event | None, options: dict[str, Any]
    ) -> dict[int, Any]:
        """Return the probability for those numbers of voters with which ``given`` can happen."""
        if given is None:
            given = Event(self._election, formulas.CERTAIN)
        both = self & given
        totals = {n: given.count(n, **options) for n in electorates}
        return {n: both.count(n, **options) / total for n, total in totals.items() if total}

    def _joined(self, word: str, other: Event) -> Event:
        self._check(other, "what is combined with an event")
        return Event(self._election, formulas.junction(word, self._formula, other._formula))

    def _check(self, other: Any, role: str) -> None:
        if not isinstance(other, Event):
            raise TypeError(f"{role} must be an event, not {other!r}")
        if other._election != self._election:
            raise ValueError(
                f"these events belong to elections with {self._election._size} and "
                f"{other._election._size} candidates; make both from one Election"
            )


# Pickles name the following functions, so they must stay here.


def _load_election(version: int, candidates: int, results: list[Any]) -> Election:
    _check_format(version)
    election = Election(candidates)
    election._counter.restore(results)
    return election


def _load_event(version: int, election: Election, formula: Formula) -> Event:
    _check_format(version)
    return Event(election, formula)


def _check_format(version: int) -> None:
    if version != _FORMAT:
        raise ValueError(f"this election was saved in format {version}; upgrade sage_gehrhart")
