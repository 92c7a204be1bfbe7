"""The vocabulary of Normaliz's input files, and what becomes of each word here."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple


class Shape(NamedTuple):
    """The form of an input type's data."""

    #: The number of columns minus ``amb_space``.
    extra: int = 0
    vector: bool = False
    #: Whether fractions are refused.
    integral: bool = False
    inhomogeneous: bool = False


TYPES = {
    "cone": Shape(),
    "cone_and_lattice": Shape(integral=True),
    "subspace": Shape(),
    "polytope": Shape(-1),
    "rees_algebra": Shape(-1, integral=True),
    "lattice": Shape(integral=True),
    "saturation": Shape(),
    "inequalities": Shape(),
    "equations": Shape(),
    "congruences": Shape(1, integral=True),
    "excluded_faces": Shape(),
    "signs": Shape(vector=True, integral=True),
    "grading": Shape(vector=True, integral=True),
    "dehomogenization": Shape(vector=True, integral=True),
    "vertices": Shape(1, inhomogeneous=True),
    "polyhedron": Shape(1, inhomogeneous=True),
    "offset": Shape(vector=True, integral=True, inhomogeneous=True),
    "inhom_inequalities": Shape(1, inhomogeneous=True),
    "inhom_equations": Shape(1, inhomogeneous=True),
    "inhom_congruences": Shape(2, integral=True, inhomogeneous=True),
    "inhom_excluded_faces": Shape(1, inhomogeneous=True),
    "strict_inequalities": Shape(integral=True, inhomogeneous=True),
    "strict_signs": Shape(vector=True, integral=True, inhomogeneous=True),
}

#: Older names, and precomputed data, which say the same as an ordinary type.
SYNONYMS = {
    "integral_closure": "cone",
    "normalization": "cone_and_lattice",
    "extreme_rays": "cone",
    "support_hyperplanes": "inequalities",
    "maximal_subspace": "subspace",
    "generated_lattice": "lattice",
}

#: The input types outside the package's scope, each with the reason or the way out.
REFUSED = {
    name: reason
    for names, reason in {
        "monoid": "only normal monoids are counted; cone_and_lattice gives the normalization",
        "lattice_ideal toric_ideal normal_toric_ideal gb_weight": (
            "binomial ideals are outside the scope of this package"
        ),
        "rational_lattice rational_offset scale": (
            "scale the coordinates to integers, and use lattice and offset"
        ),
        "open_facets": "give these facets as excluded_faces",
        "projection_coordinates": "let Normaliz project first, and give the image",
        "hilbert_basis_rec_cone": "no Hilbert basis is needed, so leave it out",
        "number_field": "all data must be rational",
        "polynomial_equations polynomial_inequalities": "all constraints must be linear",
        "fusion_type fusion_duality fusion_type_for_partition fusion_ring_map fusion_image_type "
        "fusion_image_ring fusion_image_duality candidate_subring spins": (
            "fusion rings are outside the scope of this package"
        ),
        "add_cone add_subspace add_vertices add_inequalities add_inhom_inequalities "
        "add_equations add_inhom_equations": "use the type without add_",
        "hyperplanes": "its present name is inequalities",
    }.items()
    for name in names.split()
}

#: The goals that are computed, each with the basic goal that it comes to.
GOALS = {
    "WeightedEhrhartSeries": "WeightedEhrhartSeries",
    "WeightedEhrhartQuasiPolynomial": "WeightedEhrhartSeries",
    "VirtualMultiplicity": "VirtualMultiplicity",
    "Integral": "Integral",
    "EuclideanIntegral": "Integral",
    "HilbertSeries": "HilbertSeries",
    "HilbertQuasiPolynomial": "HilbertSeries",
    "EhrhartSeries": "HilbertSeries",
    "EhrhartQuasiPolynomial": "HilbertSeries",
    "Multiplicity": "Multiplicity",
    "Volume": "Multiplicity",
    "EuclideanVolume": "Multiplicity",
    "NumberLatticePoints": "NumberLatticePoints",
}

#: Goals that grade the points of an inhomogeneous polyhedron itself, and not its dilations.
MODULE_GOALS = frozenset({"HilbertSeries", "HilbertQuasiPolynomial", "Multiplicity"})

#: Each of these words makes Normaliz use the grading as given, for all the goals of a run.
UNDIVIDED = frozenset(
    """NoGradingDenom Integral EuclideanIntegral Volume EuclideanVolume RenfVolume EhrhartSeries
    EhrhartQuasiPolynomial LatticePoints LatticePointTriangulation SingleLatticePoint""".split()
)

NO_QUASIPOLYNOMIAL = frozenset({"NoQuasiPolynomial", "OnlyCyclotomicHilbSer"})

#: Goals that only Normaliz computes.
OTHER_GOALS = frozenset(
    """AffineDim AllGeneratorsTriangulation AmbientAutomorphisms Automorphisms AxesScaling
    BasicStanleyDec BasicTriangulation ClassGroup CodimSingularLocus CombinatorialAutomorphisms
    ConeDecomposition Congruences CoveringFace Deg1Elements Dehomogenization DualFVector
    DualFVectorOrbits DualFaceLattice DualFaceLatticeOrbits DualIncidence EmbeddingDim Equations
    EuclideanAutomorphisms ExcludedFaces ExternalIndex ExtremeRays ExtremeRaysFloat
    FVector FVectorOrbits FaceLattice FaceLatticeOrbits FusionData FusionRings GeneratorOfInterior
    Generators Grading GradingDenom GroebnerBasis HSOP HilbertBasis Incidence InclusionExclusionData
    InductionMatrices InputAutomorphisms IntegerHull InternalIndex IsDeg1ExtremeRays
    IsDeg1HilbertBasis IsEmptySemiOpen IsGorenstein IsInhomogeneous IsIntegrallyClosed
    IsLatticeIdealToric IsPointed IsReesPrimary IsSerreR1 IsTriangulationNested
    IsTriangulationPartial LatticePointTriangulation LatticePoints MarkovBasis MaxDegRepresentations
    MaximalSubspace ModularGradings ModuleGenerators ModuleGeneratorsOverOriginalMonoid ModuleRank
    NonsimpleFusionRings OriginalMonoidGenerators PlacingTriangulation
    ProjectCone PullingTriangulation Rank RationalAutomorphisms RecessionRank
    ReesPrimaryMultiplicity RenfVolume Representations SimpleFusionRings SingleFusionRing
    SingleLatticePoint SingularLocus StanleyDec Sublattice SuppHypsFloat SupportHyperplanes
    Triangulation TriangulationDetSum TriangulationSize UnimodularTriangulation UnitGroupIndex
    VerticesFloat VerticesOfPolyhedron WitnessNotIntegrallyClosed""".split()
)

#: Words that stand alone and belong to the statement of the problem.
INPUT_SWITCHES = frozenset({"nonnegative", "total_degree", "no_pos_orth_def"})

#: Words that stand alone and are no goals. Those after the first line only steer Normaliz.
SWITCHES = INPUT_SWITCHES.union(
    """NoGradingDenom NoQuasiPolynomial
    Approximate BigInt BinomialsPacked BottomDecomposition ConeForMonoid CongOrderPatches
    DefaultMode DegLex Descent DistributedComp DualMode Dynamic ExploitAutomsVectors ExploitIsosMult
    FixedPrecision FullConeDynamic GradingIsPositive KeepOrder Lex LinearOrderPatches LongLong
    MinimizePolyEquations NakedDual NoBottomDec NoCoarseProjection NoDescent NoEmptyOutput
    NoExtRaysOutput NoHeuristicMinimization NoHilbertBasisOutput NoLLL NoMatricesOutput NoNestedTri
    NoPatching NoPeriodBound NoProjection NoRelax NoSignedDec NoSubdivision NoSuppHypsOutput
    NoSymmetrization NoWeights OnlyCyclotomicHilbSer OutputOnInterrupt Patching PrimalMode
    Projection ProjectionFloat PullingTriangulationInternal RevLex ShortInt SignedDec
    SingleLatticePointInternal Static StrictIsoTypeCheck Symmetrize TestArithOverflowDescent
    TestArithOverflowDualMode TestArithOverflowFullCone TestArithOverflowProjAndLift
    TestLargePyramids TestLibNormaliz TestLinearAlgebraGMP TestSimplexParallel TestSmallPyramids
    UseModularGrading UseWeightsPatching WritePreComp convert_equations list_polynomials
    no_coord_transf verbose write_lp_file""".split()
)

#: Words that are followed by one integer.
PARAMETERS = frozenset(
    """expansion_degree parallel_threads nr_coeff_quasipol face_codim_bound decimal_digits
    autom_codim_bound_vectors block_size_hollow_tri gb_degree_bound gb_min_degree modular_grading
    chosen_fusion_ring""".split()
)

KNOWN = frozenset({"amb_space", "polynomial", "constraints", "hom_constraints"}).union(
    TYPES, SYNONYMS, REFUSED, GOALS, OTHER_GOALS, SWITCHES, PARAMETERS
)


def refusal(word: str) -> str:
    """Return why this word cannot start an item."""
    if word in REFUSED:
        return f"the input type {word} is not supported: {REFUSED[word]}"
    return f"unknown keyword {word[:40]}{suggestion(word, KNOWN)}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the end of an error message that names a similar word, if there is one."""
    spelling = {name.lower(): name for name in known}
    close = get_close_matches(word[:40].lower(), spelling, n=1, cutoff=0.8)
    return f"; did you mean {spelling[close[0]]}?" if close else ""
