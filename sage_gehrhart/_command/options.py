"""The command's options: its own, Normaliz's and LattE's."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

#: Normaliz's names for what is computed, each with its letter if it has one.
_GOALS = (
    ("-E", "WeightedEhrhartSeries", "weighted series, quasipolynomial and virtual multiplicity"),
    ("-L", "VirtualMultiplicity", "virtual multiplicity"),
    ("-I", "Integral", "integral of the polynomial; implies --NoGradingDenom"),
    ("-q", "HilbertSeries", "series, quasipolynomial and multiplicity, without the polynomial"),
    ("-v", "Multiplicity", "multiplicity, without the polynomial"),
    ("-V", "Volume", "lattice normalized volume"),
    ("", "EhrhartSeries", "like -q, for the dilations of a polytope"),
    ("", "NumberLatticePoints", "number of lattice points in the polytope"),
    ("", "NoGradingDenom", "use the grading as given"),
    ("-i", "ignore", "ignore the goals and options in the file"),
)
#: Normaliz's other letters, each with the long options that it stands for.
_LETTERS = dict(
    entry.split("=")
    for entry in """1=Deg1Elements a= b=BottomDecomposition B=BigInt C=ClassGroup d=DualMode
    D=ConeDecomposition e= f= F=Descent G=IsGorenstein H=IntegerHull j=Projection J=ProjectionFloat
    k=KeepOrder M=ModuleGeneratorsOverOriginalMonoid n=HilbertBasis,Multiplicity N=HilbertBasis
    o=NoBottomDec p=HilbertSeries,Deg1Elements P=PrimalMode r=Approximate s=SupportHyperplanes
    S=Sublattice t=TriangulationSize T=Triangulation w=WitnessNotIntegrallyClosed y=StanleyDec
    Y=Symmetrize""".split()
)
#: Options about the files that Normaliz writes, and about how LattE computes.
_WITHOUT_EFFECT = """--files --all-files --gen --cst --inv --ext --ht1 --esp --egn --typ --lat --msp
    --mod --homog --dual --irrational-primal --irrational-all-primal --no-decomposition --polynomial
    --exponential --triangulate --cone-decompose --all""".split()
_VALUES_WITHOUT_EFFECT = """--OutputDir --maxdet --compute-vertex-cones --redundancy-check
    --triangulation --dualization --smith-form""".split()


class BadOptions(Exception):
    """The command line is wrong, whatever the file holds."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise BadOptions(message)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import PackageNotFoundError, version

        try:
            number = version("sage_gehrhart")
        except PackageNotFoundError:
            # This is a source folder that is not installed.
            project = (Path(__file__).parents[2] / "pyproject.toml").read_text()
            number = project.partition('\nversion = "')[2].partition('"')[0]
        print("gehrhart", number)
        parser.exit()


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Return the options. ``words`` lists Normaliz's by their long names, not yet checked."""
    options, others = _parser().parse_known_args(arguments)
    if unknown := [other for other in others if not other.startswith("--") or "=" in other]:
        raise BadOptions(f"unrecognized arguments: {' '.join(unknown)}")
    options.words = ",".join(options.words).replace(",", " ").split()
    options.words += [other[2:] for other in others]
    if options.valuation:
        options.goals.append(options.valuation)
    if options.taylor is not None:
        options.goals.append("taylor")
    return options


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gehrhart",
        usage="gehrhart [OPTION ...] FILE",
        description="Exact weighted Ehrhart series, counts and integrals for an input file of "
        "Normaliz, LattE or cdd.",
        epilog="Goals given here take the place of the file's. With no goal anywhere, a Normaliz "
        "file gets -E, and for another the lattice points are counted. The other options of "
        "Normaliz, and those that choose LattE's methods, are accepted and not acted on.",
        allow_abbrev=False,
        add_help=False,
    )
    parser.set_defaults(words=[], goals=[])
    add = parser.add_argument
    add("file", metavar="FILE", help="the input file; the suffix .in may be left out")
    add("-h", "-?", "--help", action="help", help="show this help")
    add("--version", action=_Version, nargs=0, help="show the version")
    add("-c", "--verbose", action="store_true", help="report progress on standard error")
    add("-x", dest="threads", metavar="N", type=_threads, help="use N threads, also as -x=N")
    add("--json", action="store_true", help="print one JSON object")
    add("--algorithm", metavar="NAME", default="auto", help="the engine (default: auto)")
    add("--checkpoint", metavar="PATH", help="save finished work here, and resume from it")
    add("--scheduler", metavar="ADDRESS", help="compute on the Dask cluster with this scheduler")

    add = parser.add_argument_group("as in Normaliz").add_argument
    for letter, word, text in _GOALS:
        names = [letter] * bool(letter) + [f"--{word}"]
        add(*names, dest="words", action="append_const", const=word, help=text)
    hidden = argparse.SUPPRESS
    for letter, words in _LETTERS.items():
        add(f"-{letter}", dest="words", action="append_const", const=words, help=hidden)
    add("--talkative", "--talk", dest="verbose", action="store_true", help=hidden)
    add(*_WITHOUT_EFFECT, dest="unused", action="store_true", help=hidden)
    add(*_VALUES_WITHOUT_EFFECT, dest="unused", help=hidden)

    add = parser.add_argument_group("as in LattE").add_argument
    add("--vrep", action="store_true", default=None, help="the rows of the file are vertices")
    add("--cdd", action="store_true", help="the file has cdd's format")
    add("--dilation", metavar="K", type=_natural, help="dilate the polytope by K")
    add("--interior", action="store_true", help="take the relative interior")
    add("--monomials", metavar="FILE", help="the weight, as a list of monomials")
    add("--linear-forms", metavar="FILE", help="the weight, as a list of powers of linear forms")
    for goal, flags, text in (
        ("count", ["--count-lattice-points"], "sum of the weight over the lattice points"),
        ("polynomial", ["--ehrhart-polynomial"], "Ehrhart polynomial or quasipolynomial"),
        ("series", ["--ehrhart-series", "--simplified-ehrhart-series"], "Ehrhart series"),
    ):
        add(*flags, dest="goals", action="append_const", const=goal, help=text)
    add("--ehrhart-taylor", dest="taylor", metavar="N", type=_natural, help="series up to degree N")
    add("--valuation", choices=("volume", "integrate"), help="volume, or integral of the weight")
    return parser


def _threads(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 6):
        raise argparse.ArgumentTypeError(f"expected a number of threads, not {text!r}")
    return int(text)


def _natural(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected a nonnegative integer, not {text!r}")
    return int(text)
