"""Sets of profiles, and the ways to their counts and probabilities."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import TYPE_CHECKING

from sage.rings.integer_ring import ZZ
from sage.structure.sage_object import SageObject

from .._base.caching import cached_property
from .._base.numbers import to_sage
from .._base.types import Given, RationalFunction, SageInteger, SageRational
from .._results.polynomials import polynomial_ring
from .._results.series import Series
from .._runtime.progress import Progress
from .._runtime.turns import takes_turns
from ..display import FactoredSeries
from ..plan import Plan
from ..quasipolynomial import QuasiPolynomial
from . import arguments, formulas, limits, polynomials
from .culture import Combination, Culture, up_to_symmetry
from .decomposition import TooManyCones, by_complements, cheapest, disjoint_cones
from .expansion import Expanded, expand, without_ties
from .formulas import Formula
from .listing import Listing, cones_merged
from .options import Options
from .polynomials import ONE, Polynomial
from .tally import as_tally
from .terms import Terms

if TYPE_CHECKING:
    from .._results.pictures.canvas import Graphics
    from ..voting import Election

_MOST_PLOTTED = 10**4
#: About the time to cut out one cone and count in it, for a small electorate.
_CONE_SECONDS = 0.03
#: Profiles are not listed for longer than this many seconds.
_LONGEST_LISTING = 3600
#: Nor merged, since their keys then take some hundred megabytes.
_LONGEST_MERGING = 2


@takes_turns
class Event(SageObject):
    r"""
    A set of profiles, made by an :class:`Election` or by comparing tallies.

    Events combine with ``&``, ``|`` and ``~``. Two events are equal if they are written alike.

    The methods that compute take the options ``algorithm``, ``threads``, ``progress``,
    ``executor`` and ``checkpoint`` of :class:`~sage_gehrhart.GeneralizedEhrhart`. Since an event
    can consist of several cones, ``checkpoint`` names a folder here, which gets a file for each.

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
        return f"Event that {clause}, among {self._election._culture.candidates} candidates"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Event):
            return NotImplemented
        return (self._election, self._formula) == (other._election, other._formula)

    def __hash__(self) -> int:
        return hash((self._election, self._formula))

    def __reduce__(self) -> tuple[object, ...]:
        from ..voting import _FORMAT, _load_event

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

    def after(self, changes: Given) -> Event:
        r"""
        Return the event that this one would hold after some voters changed their ballots.

        INPUT:

        - ``changes`` -- a dictionary. All voters of each key vote its value instead, or stay home
          if that is ``None``. They all change at once, and may turn to any ranking.

        EXAMPLES:

        The supporters of 2 can elect their second choice 1 by deserting their first::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: changed = e.wins(1, 'plurality').after({(2, 1, 0): (1, 2, 0)}); changed
            Event that (1 wins under plurality) after 210 -> 120, among 3 candidates
            sage: changed.probability(given=e.wins(0, 'plurality'))
            29/144
        """
        return self._changed("after", arguments.changes(changes, self._culture.candidates))

    def with_voter(self, ranking: Given) -> Event:
        r"""
        Return the event that this one would hold with one more voter, who has this ranking.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: pivotal = ~e.beats(0, 1) & e.beats(0, 1).with_voter((0, 1, 2))
            sage: pivotal.count(4), (e.margin(0, 1) == 0).count(4)
            (36, 36)
        """
        return self._changed("with_voter", arguments.ranking(ranking, self._culture.candidates))

    def without_voter(self, ranking: Given) -> Event:
        r"""
        Return the event that a voter has this ranking, and this one would hold without that voter.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.beats(0, 1).without_voter((1, 0, 2)).count(2)
            3
        """
        return self._changed("without_voter", arguments.ranking(ranking, self._culture.candidates))

    def series(self, variable: str = "t", **options: Given) -> RationalFunction:
        r"""
        Return the rational function whose coefficient of `t^n` counts the profiles of `n` voters.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(2).beats(0, 1).series()
            t/(t^3 - t^2 - t + 1)
        """
        polynomial_ring(variable)
        return self._series(options).fraction(variable)

    def factored_series(self, variable: str = "t", **options: Given) -> FactoredSeries:
        r"""
        Return the series for display, over a product of powers of `1 - t^u`.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(2).beats(0, 1).factored_series()
            t/((1 - t)*(1 - t^2))
        """
        polynomial_ring(variable)
        return FactoredSeries._from_series(self._series(options), variable)

    def quasipolynomial(self, variable: str = "k", **options: Given) -> QuasiPolynomial:
        r"""
        Return the number of profiles as a function of the number of voters.

        It holds from :meth:`stable_from` on, which without constants is at most one voter.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(2).beats(0, 1).quasipolynomial('n').constituents()
            (1/2*n, 1/2*n + 1/2)
        """
        polynomial_ring(variable)
        return self._series(options).quasipolynomial(variable)

    def stable_from(self, **options: Given) -> SageInteger:
        r"""
        Return the least number of voters from which the quasipolynomial gives every count.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: clear = Election(2).margin(0, 1) >= 10
            sage: clear.stable_from(), clear.quasipolynomial()(7), clear.count(7)
            (8, -1, 0)
        """
        series = self._series(options)
        return ZZ(max(series.degree() + 1, 0) if series else 0)

    def count(self, voters: Given, **options: Given) -> SageInteger:
        r"""
        Return the number of profiles of this many voters in which the event happens.

        With an urn, a profile counts as often as the urn favours it: a ranking that `x` voters hold
        contributes the factor `\binom{x + u - 1}{x}`.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(5).condorcet_winner(0).count(3)
            49832
            sage: Election(2).beats(0, 1).count(10^20)
            50000000000000000000
        """
        voters, checked = arguments.voters(voters), Options.checked(options)
        return ZZ(self._sums(ONE, range(voters, voters + 1), checked)[0])

    def probability(
        self, voters: Given = None, given: Event | None = None, **options: Given
    ) -> SageRational:
        r"""
        Return the probability of the event.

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
        return self._mean(ONE, self._condition(given), voters, Options.checked(options))

    def expectation(self, tally: Given, voters: Given = None, **options: Given) -> SageRational:
        r"""
        Return the mean of a tally over the profiles in which the event happens.

        Without a number `n` of ``voters``, it is the limit of that mean over `n^d`, for a tally of
        degree `d`.

        EXAMPLES:

        The margin of a Condorcet winner over a rival::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: winner, margin = e.condorcet_winner(0), e.margin(0, 1)
            sage: winner.expectation(margin, 3), winner.expectation(margin)
            (16/9, 1/3)
        """
        polynomial = as_tally(self._election, tally)._polynomial
        polynomial = polynomials.restricted(polynomial, self._culture.places())
        return self._condition(None)._mean(polynomial, self, voters, Options.checked(options))

    def plan(self, goal: str = "limit", given: Event | None = None) -> Plan:
        r"""
        Return the cones that a result needs, and the estimated time for them all.

        The ``goal`` is ``'limit'``, for ``probability(given=given)``, or ``'series'``. Cones whose
        results the election remembers cost nothing. The plan's algorithm is the dearest cone's.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(4)
            sage: e.wins(0, 'borda').plan(given=e.condorcet_winner(0))
            Plan: algorithm ... on one core
            Reason: cones to compute, up to symmetry: 2; the dearest first.
              ...; comparisons 6, kinds of rankings 24
              ...; comparisons 3, kinds of rankings 8
        """
        if goal not in ("limit", "series"):
            raise ValueError(f"`goal` must be 'limit' or 'series', not {goal!r}")
        given, counter = self._condition(given), self._election._counter
        if goal == "series":
            return counter.plan(
                [(self & given)._combination(ONE), given._combination(ONE)], "series"
            )
        return counter.plan(limits.combinations(next(self._ratios(ONE, given))), "leading")

    def plot(self, voters: Given = 30, given: Event | None = None, **options: Given) -> Graphics:
        r"""
        Plot the probability for up to ``voters`` voters, and its limit if there is one.

        Options other than those for computing go to the picture.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).condorcet_winner(0).plot(40)  # needs sage.plot
            Graphics object consisting of ... graphics primitives
        """
        from .._results.pictures.probabilities import plot_probabilities

        voters = arguments.voters(voters)
        if not 1 <= voters <= _MOST_PLOTTED:
            raise ValueError(f"a plot shows 1 to {_MOST_PLOTTED} voters, not {voters}")
        computing = {name: options.pop(name) for name in Options.__annotations__ if name in options}
        given, checked = self._condition(given), Options.checked(computing)
        with Progress(checked.progress, "plot", 2) as bar:
            try:
                limiting = self._mean(ONE, given, None, checked)
            except limits.NoLimitError:
                limiting = None
            bar.advance()
            values = self._means(ONE, given, range(1, voters + 1), checked)
            bar.advance()
        return plot_probabilities(list(values.items()), limiting, **options)

    @property
    def _culture(self) -> Culture:
        return self._election._culture

    @cached_property
    def _expanded(self) -> Expanded:
        return expand(self._culture, self._formula, self._election._definition)

    @property
    def _keeps_its_cones(self) -> bool:
        """Whether results and checkpoints of format 1 may exist, which are found by their cones."""
        return self._culture.is_impartial and formulas.is_in_format_1(self._formula)

    def _terms(self, ties: bool, most: float = inf) -> Terms:
        """Return the event as a signed sum of cones; without ``ties``, for volumes only."""
        cuts, key = self._election._cuts, (self._formula, ties)
        if key not in cuts:
            formula = self._expanded if ties else without_ties(self._expanded)
            if self._keeps_its_cones:
                try:
                    return cuts.setdefault(key, by_complements(formula, ties, most))
                except TooManyCones:
                    # With more cones allowed, a later call may still get the saved ones.
                    if most < inf:
                        raise
            cuts[key] = cheapest(self._culture, formula, ties, most)
        return cuts[key]

    def _combination(self, polynomial: Polynomial) -> Combination:
        return up_to_symmetry(self._culture, self._terms(True).items(), polynomial)

    def _series(self, options: dict[str, Given]) -> Series:
        checked = Options.checked(options)
        return self._election._counter.series(self._combination(ONE), checked)

    def _sums(
        self, polynomial: Polynomial, electorates: range, options: Options
    ) -> list[SageRational]:
        """Sum over the event's profiles, by listing them if that is quicker than the engines."""
        culture, counter = self._culture, self._election._counter
        if options.algorithm != "auto" or self._has_series(polynomial):
            return counter.values(self._combination(polynomial), electorates, options)
        listing = Listing(culture, self._expanded, polynomial)
        seconds, start = sum(map(listing.seconds, electorates)), listing.engine_seconds()
        if (sums := listing.merged(electorates, min(seconds, start))) is not None:
            return list(map(to_sage, sums))
        if seconds > start:
            affordable = seconds < _LONGEST_LISTING
            try:
                terms = self._terms(True, seconds / _CONE_SECONDS if affordable else inf)
            except TooManyCones:
                # Each cone would have cost more than this.
                sums = listing.merged(electorates, min(seconds, _LONGEST_MERGING))
                if sums is None and not affordable:
                    raise
            else:
                sums = cones_merged(culture, terms, polynomial, electorates)
                if sums is None:
                    return counter.values(self._combination(polynomial), electorates, options)
        return list(map(to_sage, sums or [listing.total(n, options.progress) for n in electorates]))

    def _has_series(self, polynomial: Polynomial) -> bool:
        counter, is_cut = self._election._counter, (self._formula, True) in self._election._cuts
        return (
            is_cut and counter.has_any_series and counter.has_series(self._combination(polynomial))
        )

    def _means(
        self, polynomial: Polynomial, given: Event, electorates: range, options: Options
    ) -> dict[int, SageRational]:
        """Return the means for those numbers of voters with which ``given`` can happen."""
        with Progress(options.progress, "cones", 2) as bar:
            totals = given._sums(ONE, electorates, options)
            bar.advance()
            sums = (self & given)._sums(polynomial, electorates, options) if any(totals) else totals
            bar.advance()
        return {n: a / b for n, a, b in zip(electorates, sums, totals, strict=True) if b}

    def _mean(
        self, polynomial: Polynomial, given: Event, voters: Given, options: Options
    ) -> SageRational:
        """Return the mean over ``given`` of the polynomial, taken as 0 outside this event."""
        if voters is None:
            ratios = self._ratios(polynomials.top(polynomial), given)
            found = (limits.value(self._election._counter, ratio, options) for ratio in ratios)
            return next(value for value in found if value is not None)
        voters = arguments.voters(voters)
        if not (means := self._means(polynomial, given, range(voters, voters + 1), options)):
            raise ValueError(f"the event given as condition is impossible with {voters} voters")
        return means[voters]

    def _ratios(self, polynomial: Polynomial, given: Event) -> Iterator[list[limits.Ratio]]:
        """Yield the limit for a condition that has a volume, and then for one that has none."""
        if below := limits.volume(self._culture, given._terms(False).items()):
            both = Event(self._election, ("and", self._formula, given._formula))._terms(False)
            yield [limits.Ratio(limits.volume(self._culture, both.items(), polynomial), below)]
        cells = disjoint_cones(given._expanded, coarse=not given._keeps_its_cones)
        yield limits.given_a_tie(self._culture, self._terms(True), cells, polynomial)

    def _condition(self, given: Given) -> Event:
        if given is None:
            return self._election._event(formulas.CERTAIN)
        return self._election._checked(given, "the condition")

    def _changed(self, name: str, change: object) -> Event:
        return Event(self._election, (name, change, self._formula))

    def _joined(self, word: str, other: Given) -> Event:
        other = self._election._checked(other, "what is combined with an event")
        formula = formulas.junction(word, self._formula, other._formula)
        return Event(self._election, formula)
