r"""
Exact probabilities of events in elections.

Each voter ranks all candidates. A *profile* says how many voters hold each ranking. By default,
all profiles with the same number of voters are equally likely (the impartial anonymous culture).

EXAMPLES:

Condorcet's paradox for three candidates::

    sage: from sage_gehrhart.voting import Election
    sage: e = Election(3)
    sage: paradox = ~e.some(e.condorcet_winner)
    sage: paradox.count(3)
    2
    sage: paradox.probability(3)
    1/28
    sage: paradox.probability()
    1/16
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.sage_object import SageObject

from ._base.numbers import integer, to_sage
from ._base.types import Given, SageInteger
from ._voting import arguments, forms, formulas, polynomials, rules
from ._voting.counter import ProfileCounter
from ._voting.culture import Culture
from ._voting.event import Event
from ._voting.forms import Form, Ranking
from ._voting.formulas import Formula, Rule
from ._voting.polynomials import Monomial
from ._voting.tally import Tally
from ._voting.terms import Terms

__all__ = ["Election", "Event", "Tally"]

_MOST_CANDIDATES = 6
#: The most rankings times the urn; it is the dimension of the problems.
_MOST_COPIES = 3000
_FORMAT = 2


class Election(SageObject):
    r"""
    An election among the candidates ``0``, ..., ``candidates - 1``, with any number of voters.

    Its methods make tallies and events. Events compare strictly, unless ``ties=True``. The election
    remembers what its events have computed, and other events reuse it.

    INPUT:

    - ``candidates`` -- an integer from 2 to 6
    - ``rankings`` -- the rankings that voters may hold, by default all. A ranking is a tuple of all
      candidates, the best first.
    - ``urn`` -- a positive integer `u`, for the Pólya–Eggenberger model whose limit is the
      Dirichlet distribution with all parameters `u`. With 1, all profiles are equally likely.

    EXAMPLES::

        sage: from sage_gehrhart.voting import Election
        sage: e = Election(4); e
        Election with the candidates 0, 1, 2, 3
        sage: e.condorcet_winner(0).probability()
        1717/8192
        sage: e = Election(3, urn=2)
        sage: e.some(e.condorcet_winner).probability()
        237/256
        sage: e = Election(3, rankings=[(0, 1, 2), (1, 0, 2), (1, 2, 0), (2, 1, 0)]); e
        Election with the candidates 0, 1, 2 and the rankings 012, 102, 120, 210
        sage: e.some(e.condorcet_winner).probability()
        1
        sage: Election(20)
        Traceback (most recent call last):
        ...
        ValueError: an election needs 2 to 6 candidates, not 20; m candidates make a problem
        in dimension m!
    """

    def __init__(self, candidates: Given, *, rankings: Given = None, urn: Given = 1) -> None:
        self._size = size = integer(candidates, "the number of candidates")
        if not 2 <= size <= _MOST_CANDIDATES:
            raise ValueError(
                f"an election needs 2 to {_MOST_CANDIDATES} candidates, not {size}; "
                "m candidates make a problem in dimension m!"
            )
        held = forms.rankings(size) if rankings is None else arguments.rankings(rankings, size)
        if not held:
            raise ValueError("`rankings` must hold at least one ranking")
        self._culture = Culture(size, held, integer(urn, "`urn`", 1))
        if self._culture.size > _MOST_COPIES:
            raise ValueError(
                f"with {len(held)} rankings, `urn` is at most {_MOST_COPIES // len(held)}"
            )
        self._counter = ProfileCounter(self._culture)
        self._definitions: dict[Formula, Formula] = {}
        #: Formulas as sums of cones, with ties and without.
        self._cuts: dict[tuple[Formula, bool], Terms] = {}

    def _repr_(self) -> str:
        size, held, urn = self._culture
        words = f"Election with the candidates {', '.join(map(str, range(size)))}"
        if held != forms.rankings(size):
            words += f" and the rankings {', '.join(map(formulas.ranking_in_words, held))}"
        return words + f" and urn {urn}" * (urn > 1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Election) and self._culture == other._culture

    def __hash__(self) -> int:
        return hash(self._culture)

    def __reduce__(self) -> tuple[object, ...]:
        size, held, urn = self._culture
        return _load_election, (_FORMAT, size, self._counter.to_data(), held, urn)

    def candidates(self) -> list[SageInteger]:
        r"""
        Return the candidates.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).candidates()
            [0, 1, 2]
        """
        return list(map(ZZ, range(self._size)))

    def rankings(self) -> list[Ranking]:
        r"""
        Return the rankings that voters may hold.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).rankings()
            [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)]
        """
        return list(self._culture.rankings)

    def voters(self, rankings: Given = None) -> Tally:
        r"""
        Return the number of voters who hold one of these rankings; by default, of all voters.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: (e.voters([(0, 1, 2), (2, 1, 0)]) > e.voters() / 2).probability()
            3/16
        """
        everyone = forms.rankings(self._size)
        if rankings is None:
            return self._tally((1,) * len(everyone), "voters()")
        named = arguments.rankings(rankings, self._size)
        words = f"voters({', '.join(map(formulas.ranking_in_words, named)) or '[]'})"
        return self._tally(tuple(map(int, map(set(named).__contains__, everyone))), words)

    def margin(self, a: Given, b: Given) -> Tally:
        r"""
        Return the number of voters who prefer ``a`` to ``b``, minus those who prefer ``b``.

        A candidate's margin over itself is 0.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: (Election(3).margin(0, 1) >= 3).count(5)
            66
        """
        a, b = arguments.candidate(a, self._size), arguments.candidate(b, self._size)
        row = forms.points(self._size, a, (1, -1), (a, b)) if a != b else ()
        return self._tally(row, f"margin({a}, {b})")

    def score(self, a: Given, rule: Given, among: Given = None) -> Tally:
        r"""
        Return the points that ``a`` gets.

        INPUT:

        - ``rule`` -- ``'plurality'`` (a point for the first place), ``'anti_plurality'`` or
          ``'antiplurality'`` (a point for each place but the last), ``'borda'`` (a point for each
          candidate below), or a list of rationals: the points for the first place, the second, and
          so on
        - ``among`` -- the candidates that stay on the ballots, by default all

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.every([]).expectation(e.score(0, [1, 1/3, 0]), 9)
            4
            sage: (2*e.score(0, 'plurality', among=[0, 1]) > e.voters()).count(2)
            6
        """
        a = arguments.candidate(a, self._size)
        left = arguments.among(among, a, self._size)
        scores, common = arguments.scores(rule, len(left))
        name = repr(rule) if isinstance(rule, str) else [to_sage(s) / common for s in scores]
        words = f"score({a}, {name}{f', among={left}' * (len(left) < self._size)})"
        return self._tally(forms.points(self._size, a, scores, left), words, common)

    def some(self, events: Given) -> Event:
        r"""
        Return the event that at least one of several happens.

        INPUT:

        - ``events`` -- a function that maps each candidate to an event, or an iterable of events.
          ``True`` and ``False`` may stand for events.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.some(lambda a: e.wins(a, 'minimax') & e.wins(a, 'borda')).probability()
            43/48
            sage: e.some(e.voters([r]) > e.voters() / 2 for r in e.rankings()).probability()
            3/16
        """
        return self._junction("or", events)

    def every(self, events: Given) -> Event:
        r"""
        Return the event that all of several happen; see :meth:`some`.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.every(lambda b: b == 0 or e.beats(0, b)).probability()
            5/16
        """
        return self._junction("and", events)

    def beats(self, a: Given, b: Given, *, ties: bool = False) -> Event:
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
        return self._named("beats", (a, b), None, ties)

    def condorcet_winner(self, a: Given, *, ties: bool = False) -> Event:
        r"""
        Return the event that ``a`` beats every other candidate.

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).condorcet_winner(0).probability()
            5/16
        """
        return self._named("condorcet_winner", (a,), None, ties)

    def condorcet_loser(self, a: Given, *, ties: bool = False) -> Event:
        r"""
        Return the event that every other candidate beats ``a``.

        EXAMPLES:

        Borda's paradox: the plurality winner loses to each rival::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.wins(0, 'plurality').probability(given=e.condorcet_loser(0))
            4/135
        """
        return self._named("condorcet_loser", (a,), None, ties)

    def outscores(self, a: Given, b: Given, rule: Given, *, ties: bool = False) -> Event:
        r"""
        Return the event that ``a`` gets more points than ``b``.

        INPUT:

        - ``rule`` -- as for :meth:`score`

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: Election(3).outscores(0, 1, [1, 1/3, 0], ties=True)
            Event that 0 outscores or ties 1 under (3, 1, 0), among 3 candidates
        """
        return self._named("outscores", (a, b), arguments.scoring_rule(rule, self._size), ties)

    def wins(self, a: Given, rule: Given, *, among: Given = None, ties: bool = False) -> Event:
        r"""
        Return the event that ``a`` is the only winner, or with ``ties=True`` one of the winners.

        INPUT:

        - ``rule`` -- one as for :meth:`score`, or ``'plurality_with_runoff_put'``,
          ``'instant_runoff_put'``, ``'coombs_put'``, ``'baldwin_put'``, ``'strict_nanson'``,
          ``'weak_nanson'``, ``'copeland'``, ``'minimax'``, ``'blacks'`` or ``'kemeny_young'``.
          The names mean what they do in the library ``pref_voting``.
        - ``among`` -- the candidates that stay on the ballots, by default all

        EXAMPLES::

            sage: from sage_gehrhart.voting import Election
            sage: e = Election(3)
            sage: e.wins(0, 'borda').probability(given=e.condorcet_winner(0))
            41/45
            sage: e.wins(0, 'instant_runoff_put').probability(given=e.condorcet_winner(0))
            523/540
            sage: e.wins(0, 'instant_runoff')
            Traceback (most recent call last):
            ...
            ValueError: the name 'instant_runoff' does not say how ties for elimination are broken;
            use 'instant_runoff_put', which follows every way to break them, as in pref_voting
        """
        left = arguments.among(among, arguments.candidate(a, self._size), self._size)
        event = self._named("wins", (a,), arguments.rule(rule, len(left)), ties)
        return event if len(left) == self._size else self._event((*event._formula, left))

    def _tally(self, row: Form, words: str, divisor: int = 1) -> Tally:
        return Tally(self, polynomials.collected([([row], Fraction(1, divisor))]), words)

    def _event(self, formula: Formula) -> Event:
        return Event(self, formula)

    def _named(self, name: str, named: tuple[Given, ...], rule: Rule | None, ties: Given) -> Event:
        candidates = arguments.candidates(named, self._size)
        return self._event((name, candidates, rule, arguments.ties(ties)))

    def _definition(self, formula: Formula) -> Formula:
        if formula in self._definitions:
            return self._definitions[formula]
        return self._definitions.setdefault(formula, rules.definition(self, formula)._formula)

    def _junction(self, word: str, events: Given) -> Event:
        if callable(events):
            events = map(events, self.candidates())
        elif not isinstance(events, Iterable):
            raise TypeError(
                f"give a function from candidates to events or a list of events, not {events!r:.80}"
            )
        constant = {True: formulas.CERTAIN, False: formulas.IMPOSSIBLE}
        parts = [
            constant[e] if isinstance(e, bool) else self._checked(e, "each part")._formula
            for e in events
        ]
        return self._event(formulas.junction(word, *parts))

    def _checked(self, event: Given, role: str) -> Event:
        if not isinstance(event, Event):
            advice = "; put each comparison in parentheses" * isinstance(event, Tally)
            raise TypeError(f"{role} must be an event, not {event!r}{advice}")
        self._check(event._election, "events")
        return event

    def _check(self, other: Election, what: str) -> None:
        if other != self:
            sizes = f"{self._size} and {other._size} candidates"
            raise ValueError(
                f"these {what} belong to elections with "
                f"{sizes if self._size != other._size else 'different rankings or urns'}; "
                "make both from one Election"
            )


# Pickles name the following functions, so they must stay here.


def _load_election(
    version: int, candidates: int, results: list[Any], rankings: Given = None, urn: int = 1
) -> Election:
    _check_format(version)
    election = Election(candidates, rankings=rankings, urn=urn)
    election._counter.restore(results, version)
    return election


def _load_event(version: int, election: Election, formula: Formula) -> Event:
    _check_format(version)
    return Event(election, formula)


def _load_tally(
    version: int,
    election: Election,
    terms: list[tuple[Monomial, int, int]],
    words: str,
    binding: int,
) -> Tally:
    _check_format(version)
    return Tally(election, {m: Fraction(p, q) for m, p, q in terms}, words, binding)


def _check_format(version: int) -> None:
    if version > _FORMAT:
        raise ValueError(f"this election was saved in format {version}; upgrade sage_gehrhart")
