"""The ``gehrhart`` command, against enumeration and against Normaliz's output files."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from fractions import Fraction
from math import lcm, prod
from pathlib import Path

import pytest

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._command.main import main

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared" / "normaliz-files"
TRIANGLE = ROOT / "examples" / "triangle.in"
COMMAND = [sys.executable, "-m", "sage_gehrhart"]


@pytest.fixture
def run(capsys, tmp_path):
    """Run the command on a file or a file's text; return its status, output and errors."""

    def run(problem, *options):
        if isinstance(problem, str):
            (tmp_path / "problem.in").write_text(problem)
            problem = tmp_path / "problem.in"
        return main([*options, str(problem)]), *capsys.readouterr()

    return run


@pytest.fixture
def results(run):
    def results(problem, *options):
        status, output, errors = run(problem, "--json", *options)
        assert (status, errors) == (0, "")
        return json.loads(output)

    return results


def expansion(series, n):
    """Return so many coefficients, from the lowest power if that is negative."""
    values = [*map(Fraction, series["numerator"]), *[0] * n][:n]
    for u, e in series["denominator"].items():
        for _ in range(e):
            for k in range(int(u), n):
                values[k] += values[k - int(u)]
    return values


def constituent(quasipolynomial, k):
    coefficients = [0] * (quasipolynomial["degree"] + 1)
    for order, rows in quasipolynomial["parts"].items():
        for i, c in enumerate(rows[k % int(order)]):
            coefficients[i] += Fraction(c)
    return coefficients


def value(quasipolynomial, k):
    return sum(c * k**i for i, c in enumerate(constituent(quasipolynomial, k)))


def triangle_sums(weight):
    return [
        sum(weight(x, y) for y in range(k // 2 + 1) for x in range(k - 2 * y + 1))
        for k in range(20)
    ]


def test_json_of_the_files_goals(results):
    data = results(TRIANGLE)
    sums = triangle_sums(lambda x, y: x * y)
    assert expansion(data.pop("series"), 20) == sums
    quasipolynomial = data.pop("quasipolynomial")
    assert [value(quasipolynomial, k) for k in range(20)] == sums
    assert (quasipolynomial["degree"], quasipolynomial["period"]) == (4, "2")
    # Over the triangle with legs a and b the integral of x*y is (a*b)^2 / 4!.
    assert data == {
        "format": 1,
        "grading_denominator": "1",
        "integral": "1/96",
        "virtual_multiplicity": "1/4",
        "not_computed": [],
    }


@pytest.mark.parametrize(
    "options, keys",
    [
        ("-E", "series quasipolynomial virtual_multiplicity"),
        ("-L", "virtual_multiplicity"),
        ("-I", "integral"),
        ("-q", "series quasipolynomial multiplicity"),
        ("-v", "multiplicity"),
        ("--WeightedEhrhartSeries", "series quasipolynomial virtual_multiplicity"),
        ("--EhrhartSeries --NoQuasiPolynomial", "series multiplicity"),
        ("--Integral --BigInt -dB --OutputDir=out", "integral"),
        ("--Volume --NumberLatticePoints", "multiplicity normalized_volume lattice_points"),
        ("--ehrhart-polynomial --valuation=volume", "quasipolynomial volume"),
        ("-i", "series quasipolynomial virtual_multiplicity"),
        ("-vI -x=1", "multiplicity integral"),
        ("-L -x=0 --algorithm reduct", "virtual_multiplicity"),
    ],
)
def test_options_take_the_place_of_the_files_goals(results, options, keys):
    data = results(TRIANGLE, *options.split())
    assert set(data) == {"format", "grading_denominator", "not_computed", *keys.split()}


def test_normalizs_other_options_are_treated_as_in_a_file(results):
    data = results(TRIANGLE, "-N", "--FVector", "--DualMode")
    assert data == {**results(TRIANGLE), "not_computed": ["HilbertBasis", "FVector"]}


def test_counts_and_volumes(results):
    text = "amb_space 2 vertices 3 0 0 1 3 0 1 0 2 1 polynomial x[1];"
    data = results(text, "--NumberLatticePoints", "--Volume", "--EuclideanVolume")
    keys = ("lattice_points", "normalized_volume", "euclidean_volume")
    assert [data[key] for key in keys] == ["7", "6", "3"]


def test_the_points_of_a_polytope_and_its_dilations(results):
    data = results("amb_space 1 vertices 2 -1 1 1 1 grading 2 HilbertSeries EhrhartSeries")
    numerator = ["1", "0", "1", "0", "1"]
    assert data["hilbert_series"] == {"shift": -2, "numerator": numerator, "denominator": {}}
    assert expansion(data["series"], 3) == [1, 3, 5]
    assert (data["hilbert_multiplicity"], data["multiplicity"]) == ("3", "2")
    text = "amb_space 1 vertices 2 -1 1 1 1 grading 2 polynomial x[1]^2;"
    data = results(text, "-Eq", "--EhrhartSeries")
    assert data["hilbert_series"]["numerator"] == numerator
    assert expansion(data["ehrhart_series"], 3) == [1, 3, 5]
    assert expansion(data["series"], 3) == [0, 2, 10]


def test_an_unbounded_polyhedron_has_no_number_of_points(results):
    data = results("amb_space 1 constraints 1 1 >= -2 grading 1 NumberLatticePoints")
    assert "lattice_points" not in data and data["not_computed"] == ["NumberLatticePoints"]


SQUARE = "4 3\n0 1 0\n3 -1 0\n0 0 1\n3 0 -1\n"
CORNERS = "4 3\n1 0 0\n1 3 0\n1 0 3\n1 3 3\n"


@pytest.mark.parametrize(
    "text, options, output",
    [
        (SQUARE, "", "Number of lattice points: 16"),
        (SQUARE, "--dilation=2 --maxdet=500 --exponential", "Number of lattice points: 49"),
        (SQUARE, "--dilation=0", "Number of lattice points: 1"),
        (SQUARE, "--dilation=2 --interior", "Number of lattice points: 25"),
        (SQUARE, "--dilation=2 --ehrhart-polynomial", "Ehrhart polynomial:\n  36*k^2 + 12*k + 1"),
        (SQUARE, "--ehrhart-series", "Ehrhart series:\n  (1 + 13*t + 4*t^2)/(1 - t)^3"),
        (SQUARE, "--ehrhart-taylor=3", "Coefficients from degree 0:\n  1, 16, 49, 100"),
        (SQUARE, "--dilation=2 --valuation=volume --monomials=weight", "Volume: 36"),
        (SQUARE, "--dilation=2 --valuation=integrate --monomials=weight", "Integral: 108"),
        (SQUARE, "--valuation=integrate --linear-forms=forms", "Integral: 189/2"),
        (SQUARE, "--monomials=weight", "Sum of the weight over the lattice points: 24"),
        (CORNERS, "--vrep --dilation=2", "Number of lattice points: 49"),
        (f"V-representation\nbegin\n4 3 integer{CORNERS[3:]}end", "--cdd -I", "Integral: 9"),
        ("2 2\n1 0\n0 1\ncone", "--NumberLatticePoints", "Number of lattice points: 2"),
    ],
)
def test_lattes_options(run, tmp_path, monkeypatch, text, options, output):
    monkeypatch.chdir(tmp_path)
    Path("weight").write_text("[[1,[1,0]]]")
    Path("forms").write_text("[[1,[2,[1,1]]]]")
    assert run(text, *options.split()) == (0, output + "\n", "")


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_and_version_do_not_start_sage(tmp_path, option):
    script = tmp_path / "gehrhart"
    script.write_text("from sage_gehrhart._command.main import main\nraise SystemExit(main())")
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    for command in (COMMAND[1:], [script]):
        arguments = [sys.executable, "-X", "importtime", *command, option]
        done = subprocess.run(arguments, capture_output=True, text=True, env=environment)
        assert done.returncode == 0 and "gehrhart" in done.stdout
        assert "argparse" in done.stderr and not re.search(r"\| +sage\b", done.stderr)


def test_q_and_v_leave_the_polynomial_out(results, tmp_path):
    counts = triangle_sums(lambda x, y: 1)
    data = results(TRIANGLE, "-q")
    assert (expansion(data["series"], 20), data["multiplicity"]) == (counts, "1/2")
    data = results(TRIANGLE, "-Eq", "--checkpoint", str(tmp_path / "saved"))
    assert expansion(data["hilbert_series"], 20) == counts
    assert expansion(data["series"], 20) == triangle_sums(lambda x, y: x * y)


def test_grading_denominator(results):
    squares = ROOT / "examples" / "magic-squares.in"
    # MacMahon: 2k^2 + 2k + 1 squares have the line sum 3k.
    counts = [2 * k * k + 2 * k + 1 for k in range(6)]
    data = results(squares)
    assert (data["first"], data["grading_denominator"]) == ([str(n) for n in counts], "3")
    for options in (["--NoGradingDenom"], ["-q", "-I"]):
        assert results(squares, *options)["first"] == ["1", "0", "0", "5", "0", "0"]


def test_text(run):
    text = "amb_space 1 vertices 2 0 1 1 2 polynomial 2; EuclideanIntegral EhrhartSeries FVector"
    assert run(text) == (
        0,
        "Ehrhart series:\n  1/((1 - t)*(1 - t^2))\n\n"
        "Ehrhart quasipolynomial of degree 1 and period 2:\n"
        "  k = 0 mod 2:  1/2*k + 1\n  k = 1 mod 2:  1/2*k + 1/2\n\n"
        "Multiplicity: 1/2\nIntegral: 1\nEuclidean integral: 1\n"
        "Goals that only Normaliz computes: FVector\n",
        "",
    )


def test_euclidean_integral_is_exact(results):
    data = results("amb_space 2 vertices 2 0 0 1 3 3 2 polynomial -1; EuclideanIntegral")
    assert (data["integral"], data["euclidean_integral"]) == ("-3/2", "-sqrt(9/2)")


def test_verbose_goes_to_standard_error(run):
    status, output, errors = run(TRIANGLE, "-c")
    assert (status, output) == run(TRIANGLE)[:2] and "computing the series" in errors


def test_the_suffix_may_be_left_out(run):
    assert run(TRIANGLE.with_suffix(""), "-I") == (0, "Integral: 1/96\n", "")


def test_a_long_period_stays_small(run, results):
    degrees = [101, 103, 107, 109]
    text = f"amb_space 4 grading {degrees}"
    assert len(run(text)[1]) < 2000
    data = results(text)
    assert int(data["quasipolynomial"]["period"]) == prod(degrees)
    assert len(json.dumps(data)) < 20_000
    counts = expansion({"numerator": [1], "denominator": dict.fromkeys(degrees, 1)}, 1000)
    assert [value(data["quasipolynomial"], k) for k in range(1000)] == counts


def test_results_beyond_the_digit_limit_of_python(run, results):
    text = "amb_space 1 polynomial 10^5000; expansion_degree 1"
    power = "1" + "0" * 5000
    data = results(text)
    assert data["series"]["numerator"] == data["quasipolynomial"]["parts"]["1"][0] == [power]
    assert run(text)[1].count(power) == 5


def test_one_checkpoint_serves_all_goals(run, tmp_path):
    path = tmp_path / "saved"
    options = ("--algorithm", "moments", "--checkpoint", str(path))
    assert run(TRIANGLE, *options) == run(TRIANGLE, *options) == run(TRIANGLE)
    saved = path.read_bytes()
    status, _, errors = run("amb_space 2 polynomial x[1];", *options)
    assert status == 1 and "left as it is" in errors and path.read_bytes() == saved


def test_scheduler(run):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        options = ("--algorithm", "moments", "--scheduler", cluster.scheduler_address)
        assert run(TRIANGLE, *options)[:2] == run(TRIANGLE)[:2]
        assert cluster.scheduler.n_tasks > 0


# Errors


@pytest.mark.parametrize(
    "problem, options, status, message",
    [
        (Path("no such file.in"), [], 1, "no such file.in: No such file"),
        (ROOT, [], 1, "Is a directory"),
        ("amb_space 2\nmonoid 1 1 0", [], 1, "line 2: the input type monoid is not supported"),
        ("amb_space 2 grading 1 -1", [], 1, "grading"),
        ("amb_space 1 constraints 1 1 >= 1", [], 1, "unbounded"),
        (TRIANGLE, ["--scheduler", ""], 1, "needs an address"),
        (TRIANGLE, ["-x=many"], 2, "expected a number of threads"),
        (TRIANGLE, ["--algorithm", "fast"], 2, "invalid choice"),
        (TRIANGLE, ["-u"], 2, "unrecognized arguments: -u"),
        (TRIANGLE, ["--integral"], 2, "unrecognized arguments: --integral; did you mean Integral"),
        (TRIANGLE, ["--dilation=2"], 1, "--dilation is for files of LattE"),
        ("amb_space 1 constraints 1 1 >= 2 grading 1", ["--valuation=volume"], 1, "unbounded"),
        (TRIANGLE, ["--cdd"], 1, "begin and end"),
        ("2 2\n0 1\n1\n", [], 1, "line 3: this row has 1 entries"),
        ("2 2\n0 1\n1 -1\n", ["--dilation=-1"], 2, "nonnegative integer"),
    ],
)
def test_an_error_is_one_line(run, problem, options, status, message):
    found, output, errors = run(problem, *options)
    assert (found, output) == (status, "")
    assert re.fullmatch(f"gehrhart: .*{message}.*\n", errors)


@pytest.mark.parametrize(
    "error, status, line",
    [
        (MemoryError(), 3, "out of memory"),
        (OSError(28, "No space left on device", "saved"), 1, "saved: No space left on device"),
        (RuntimeError("two\nlines"), 1, "RuntimeError: two lines"),
    ],
)
def test_a_failed_computation_is_one_line(run, monkeypatch, error, status, line):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(GeneralizedEhrhart, "integral", fail)
    assert run(TRIANGLE) == (status, "", f"gehrhart: {line}\n")


def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, TRIANGLE], stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert done.returncode == 141 and re.fullmatch(b"gehrhart: .*closed.*\n", done.stderr)


def test_ctrl_c():
    hours = [ROOT / "examples" / "condorcet-efficiency.in", "--algorithm", "reduct", "-c"]
    with subprocess.Popen(
        [*COMMAND, *hours],
        stderr=subprocess.PIPE,
        cwd=ROOT,
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert b"computing" in process.stderr.readline()
            # Past the first calls of Normaliz, which can swallow a signal as it starts.
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert errors.endswith(b"gehrhart: interrupted\n") and b"Traceback" not in errors


# Normaliz's own files


def normaliz_series(text, title):
    """Return the series that Normaliz's output shows under this title, in our format."""
    found = re.search(
        title + r" series(?: \(HSOP\))?:\n(.*)\n(?:Common denominator.*: (\d+)\n)?"
        r".*enominator with \d+ factors:\n([\d:\s]*)(?:shift = (-?\d+))?",
        text,
    )
    if found is None:
        return None
    numerator, divisor, factors, shift = found.groups()
    numerator = [Fraction(int(c), int(divisor or 1)) for c in numerator.split()]
    return {
        "shift": min(int(shift or 0), 0),
        "numerator": [0] * int(shift or 0) + numerator,
        "denominator": {u: int(e) for u, e in re.findall(r"(\d+): ?(\d+)", factors)},
    }


def check_series(data, text, title):
    expected = normaliz_series(text, title)
    # Two rational functions that agree this far are equal.
    n = sum(
        len(series["numerator"]) + sum(int(u) * e for u, e in series["denominator"].items())
        for series in (expected, data["series"])
    )
    assert data["series"].get("shift", 0) == expected["shift"]
    assert expansion(data["series"], n) == expansion(expected, n)
    table = re.search(title + r" (?:quasi-)?polynomial.*:\n([-\d:\s]*)with common.* (\d+)", text)
    if table:
        rows = [row.split(":")[-1].split() for row in table[1].splitlines()]
        for k in range(lcm(len(rows) or 1, int(data["quasipolynomial"]["period"]))):
            expected = (
                [Fraction(int(c), int(table[2])) for c in rows[k % len(rows)]] if rows else []
            )
            found = constituent(data["quasipolynomial"], k)
            assert found + [0] * (len(expected) - len(found)) == expected


def check_against_normaliz(results, path, text):
    """Compare everything that Normaliz's output has; return the number of comparisons."""
    compared = 0
    for option, title in (("-E", "Weighted Ehrhart"), ("-q", "(?m:^)(?:Hilbert|Ehrhart)")):
        if normaliz_series(text, title):
            check_series(results(path, option), text, title)
            compared += 1
    for option, key in (("-v", "multiplicity"), ("-L", "virtual_multiplicity"), ("-I", "integral")):
        if found := re.search(f"(?mi)^{key.replace('_', ' ')} = (.*)", text):
            assert results(path, option)[key] == found[1].strip()
            compared += 1
    return compared


SLOW = {"hickerson-16"}
REFERENCES = [
    pytest.param(path, id=path.stem, marks=[pytest.mark.slow] * (path.stem in SLOW))
    for path in sorted(SHARED.glob("*.ref"))
] + [
    pytest.param(path, id=name)
    for name in ("InhomIneq", "inhom_quasi", "NonCMDiv", "gen_nonpointed")
    for path in SHARED.with_name("more-normaliz-files").glob(f"{name}.ref")
]


@pytest.mark.parametrize("reference", REFERENCES)
def test_normalizs_files(run, results, reference):
    path, text = reference.with_suffix(".in"), reference.read_text()
    if "OnlyCyclotomicHilbSer" in path.read_text():
        # This file's series is shown only over cyclotomic polynomials; another has it in full.
        data = results(path)
        assert "quasipolynomial" not in data
        check_series(data, (SHARED / "Condorcet-q.ref").read_text(), "Hilbert")
    else:
        assert check_against_normaliz(results, path, text) > 0
