"""
The residue engine: Lawrence's formula over the feasible bases, with no hull and no triangulation.

doc/engines.rst has the mathematics; the kernel is in ``_kernels/residues``.
"""

from __future__ import annotations

from fractions import Fraction
from math import ceil, factorial, inf

from ..._base.budget import Budget, OverBudget
from ..._base.caching import cached_property
from ..._geometry.region import Region
from ..._geometry.symmetry import sign_of
from ..._kernels import _native
from ..._runtime.job import Residues
from ..._runtime.memory import require_memory
from ..._runtime.runner import Runner
from ..._runtime.units import instruction_set
from .. import lifting
from ..interface import INTEGRAL, Engine, Offer, Request, Unsuitable
from ..summands import rough
from .job import Integrals, ResidueJob, denominator, draws
from .standard_form import StandardForm, linear_factors, most_monomials

#: The least time of a plan and its lifting, and the time of one step of either in Python.
_FIXED_SECONDS, _STEP_SECONDS = 0.002, 2e-7
#: The walkers in a sample of the bases, at first and at most.
_NARROW, _WIDE = 32, 8192
_SAMPLE_BYTES, _LONGEST_SAMPLE = 1 << 27, 0.5
#: A basis costs this many times as much in a sample as in a walk.
_SAMPLING_FACTOR = 3
#: The walk that finds the denominator has one thread and no checkpoint. This many bases take hours.
_MOST_BASES = 1e10
#: Beside a quicker offer, vertices are not turned into rows for this engine.
_QUICK_RIVAL = 0.04
_TOO_MANY = (
    "the residue engine, for this many rows and monomials,",
    "give the weight as a product of linear factors if it is one",
)


class ResidueOffer(Offer):
    """Estimated from a sample of the bases. ``refine`` visits them all, for the denominator."""

    survey: _native.BasisSurvey

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        # Tightening the dense rows cuts the degenerate vertices into few bases. The signs are
        # moved far less, only so that few ties are left for the slow lexicographic rule.
        relaxations = draws(0, form.variables, 64)
        for slack in form.slacks:
            relaxations[slack] *= -128
        root = form.start.feasible(form.bounded, relaxations)
        self.integrals = Integrals(root, form.bounded, tuple(form.monomials))
        self._kernel = self.integrals.native()
        self._width, self._growing = 0, True
        self.seconds = inf

    @cached_property
    def _largest(self) -> Fraction:
        return self.form.largest_volume()

    def _take(self, survey: _native.BasisSurvey) -> None:
        if survey.bases > _MOST_BASES or survey.length > survey.MOST_LENGTH:
            raise Unsuitable(
                f"the residue engine would take too long: about {rough(survey.bases)} feasible "
                f"bases, and {rough(survey.products)} products for each prime"
            )
        self.survey, self.scale = survey, denominator(survey)
        self.bound = ceil(self.scale * self._largest)
        self.seconds = (
            _FIXED_SECONDS
            # The lattice measure is a determinant.
            + 20 * _STEP_SECONDS * self.form.ambient**2
            + self.integrals.seconds(survey, lifting.prime_count(self.bound))
            # A basis takes twice its estimate for the units, in the job and in the walk before it.
            + (1 if survey.complete else 3) * survey.bases * self.integrals.seconds_per_basis
        )

    def sample(self, budget: Budget, thorough: bool) -> None:
        """Widen the sample until the estimate stops growing, and on while that costs little."""
        per_basis = _SAMPLING_FACTOR * self.integrals.seconds_per_basis
        # Narrow samples miss the large subtrees, which a plan for long work has time to find.
        extra = min(self.seconds / 10, _LONGEST_SAMPLE) if thorough else 0
        most = int(min((budget.seconds + extra) / per_basis, 2**40))
        widest = min(_WIDE, _SAMPLE_BYTES // (16 * self.integrals.entries))
        while not self._width or (self._width < widest and not self.survey.complete):
            width = 4 * self._width or _NARROW
            # The tree is about as deep as there are rows.
            visits = width * len(self.integrals.root.basic)
            dear = visits * per_basis > self.seconds / (3 if thorough else 20)
            if self._width and (self.seconds > 10 * budget.rival or (dear and not self._growing)):
                break
            survey = None
            if visits <= most or not self._width:
                survey = self._kernel.sample(instruction_set(), width=width, most=most)
            if survey is None or not survey.bases:
                # Small samples mostly miss the large subtrees, and would promise too much.
                if self._growing:
                    raise OverBudget
                break
            self._growing = not self._width or survey.length > 2 * self.survey.length
            self._width = width
            self._take(survey)

    @property
    def details(self) -> str:
        return (
            f"feasible bases {rough(self.survey.bases)}, products {rough(self.survey.products)}, "
            f"primes {lifting.prime_count(self.bound)}"
        )

    def refine(self) -> None:
        if not self.survey.bookmarks:
            self._take(self._kernel.survey(instruction_set()))

    def integral(self, runner: Runner) -> Fraction:
        # A sample proves nothing about the denominator.
        self.refine()
        form, scale, bound = self.form, self.scale, self.bound
        require_memory(
            len(form.monomials) * lifting.prime_count(bound) * (100 + 40 * runner.threads),
            *_TOO_MANY,
        )

        def finish(job: ResidueJob, table: Residues) -> list[int]:
            return lifting.lift(table.tolist(), job.primes, Fraction(scale), bound)

        volumes = lifting.solve(
            runner,
            "integral",
            lambda attempt: ResidueJob(self.integrals, self.survey, bound, attempt),
            finish,
        )
        total = sum(
            coefficient * volume / factorial(form.dimension(copies))
            for (copies, coefficient), volume in zip(form.monomials.items(), volumes, strict=True)
        )
        return total * form.measure() / scale


def _few_facets(region: Region) -> bool:
    return (monoid := region.known) is not None and len(monoid.ambient_facets) <= 3 * monoid.rank


def _prepare(request: Request, budget: Budget) -> ResidueOffer:
    description, weight = request.region.description, request.weight
    if description.generators is not None:
        if budget.rival < inf and (budget.rival < _QUICK_RIVAL or not _few_facets(request.region)):
            raise Unsuitable("an engine that starts from the vertices has made an offer")
        description = request.region.system(budget.seconds).description
    dense = sum(sign_of(row) is None for row in {*description.inequalities, *description.strict})
    rows = dense + len(description.equations) + len(linear_factors(weight)) + 1
    variables, monomials = rows + description.ambient, most_monomials(weight)
    require_memory(variables * (rows + monomials) * 50, *_TOO_MANY)
    seconds = _STEP_SECONDS * variables * (2 * rows**2 + 10 * monomials)
    if _FIXED_SECONDS + seconds > budget.rival:
        raise Unsuitable("another engine is done before this one is prepared")
    if seconds > budget.seconds:
        raise OverBudget
    system = request.region.system(budget.seconds)
    if system.rank == 0:
        raise Unsuitable("the set has no point of positive degree")
    return ResidueOffer(StandardForm(system, weight))


def _offer(request: Request, budget: Budget) -> Offer:
    if request.goal != INTEGRAL or request.monomials:
        raise Unsuitable("the residue engine computes only integrals and leading coefficients")
    offer = request.notes.get(ResidueOffer)
    if not isinstance(offer, ResidueOffer):
        offer = request.notes[ResidueOffer] = _prepare(request, budget)
    offer.sample(budget, request.thorough)
    return offer


ENGINE = Engine("residues", _offer)
