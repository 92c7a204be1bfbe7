"""The transfer engine against enumeration, theorems and the stored cases."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from math import comb, factorial, prod
from random import Random

import families
import pytest
from reference import build, cases, rational, request_for, stored_series, t

from sage_gehrhart._base.budget import Budget, OverBudget
from sage_gehrhart._base.vectors import unit
from sage_gehrhart._engines.interface import INTEGRAL, SERIES, Goal
from sage_gehrhart._engines.transfer import job
from sage_gehrhart._engines.transfer.engine import ENGINE
from sage_gehrhart._kernels import _native
from sage_gehrhart._runtime.runner import Runner
from sage_gehrhart._weight.weight import Weight

SMALL, REACH = cases("small"), cases("reach")
BY_ROWS = [name for name, case in REACH.items() if "ieqs" in case]
OPTIONS = {"algorithm": "transfer", "threads": 1}


def request(case, goal):
    return request_for(build(case), goal)


def values(case, degrees):
    """Return sums that come from the states themselves, not from a series."""
    offer = ENGINE.offer(request(case, Goal("values", degrees)), Budget())
    return offer.values(Runner(bytes, threads=1))


def listed(case, k, box):
    """Sum the weight over the points of a box that satisfy the rows, trying each prefix once."""
    size = len(box)
    rows = [(r, 0, None) for r in case["ieqs"]] + [(r, 1, None) for r in case.get("strict", ())]
    rows += [(r, 0, 0) for r in case.get("eqns", ())]
    if "grading" in case:
        rows.append(([-1, *case["grading"]], 0, 0))
    points = [()]
    for i in range(size):
        points = [(*x, c) for x in points for c in box[i]]
        for r, low, high in rows:
            if not any(r[i + 2 :]) and (r[i + 1] or i == 0):
                found = ((x, sum(map(int.__mul__, r, (k, *x)))) for x in points)
                points = [x for x, v in found if v >= low and high in (None, v)]
    weight = compile(case.get("weight", "1").replace("^", "**"), "weight", "eval")
    inside = case.get("inside", lambda x: True)
    names = [f"x{i + 1}" for i in range(size)]
    return sum(eval(weight, dict(zip(names, x, strict=True))) for x in points if inside(x))


def random_weight(random, size):
    def x():
        return f"x{random.randint(1, size)}"

    def linear():
        return "+".join(f"({random.randint(-2, 3)})*{x()}" for _ in range(random.randint(1, size)))

    everything = [f"x{i + 1}" for i in range(size)]
    factors = (
        lambda: "1",
        lambda: f"{x()}^{random.randint(1, 3)}",
        lambda: f"({linear()}+{random.randint(-3, 3)})^{random.randint(1, 3)}",
        lambda: "({0}+1)*({0}+2)*({0}+3)".format(x()),
        lambda: f"({x()}*{x()}-{x()}^2*{x()}+{x()}+2)",
        lambda: "(" + "+".join(f"{name}^2" for name in everything) + ")",
        lambda: "(" + "+".join(everything) + ")^2",
        lambda: "*".join(f"({name}+1)" for name in everything),
        lambda: "(" + "+".join(map("*".join, combinations(everything, 2))) + "+1)",
        lambda: f"({10 ** random.randint(8, 20)}*{x()}-{x()}+1)",
    )
    products = (
        "*".join(random.choice(factors)() for _ in range(random.randint(1, 2)))
        for _ in range(random.choice((1, 1, 2)))
    )
    return "-".join(products) + "+0*" + everything[-1]


def random_rows(random, size, count, entries):
    return [
        [random.randint(0, 3), *[random.choice(entries) for _ in range(size)]] for _ in range(count)
    ]


@pytest.mark.parametrize("seed", range(60))
def test_values_of_random_rows(seed):
    random = Random(seed)
    size = random.randint(1, 5)
    entries = random.choice(((0, 0, 1, -1), (0, 1, -1, 2, -3), (0, -1, -1, -2), (0, 0, 4, -6, -7)))
    box = [families.row(size, 1, {i: s}) for i in range(size) for s in (1, -1)]
    case = {
        "ieqs": (box if seed % 2 else families.cube(size)["ieqs"])
        + random_rows(random, size, random.randint(0, 4), entries),
        "eqns": random_rows(random, size, seed % 3 == 0, entries),
        "strict": random_rows(random, size, seed % 4 == 0, entries),
        "weight": random_weight(random, size),
    }
    if seed % 5 == 0:
        form, modulus = [1, *[random.randint(0, 3) for _ in range(size - 1)]], random.randint(2, 4)
        case["inside"] = lambda x: sum(map(int.__mul__, form, x)) % modulus == 0
        case["lattice"] = [
            families.row(size, 0, {i: 1, 0: -form[i] if i else modulus})[1:] for i in range(size)
        ]
    top = 3 if size > 3 else 6
    expected = [listed(case, k, [range(-k, k + 1)] * size) for k in range(top + 1)]
    ehrhart = build(case)
    if ehrhart.rank() and ehrhart._problem.description.weight.products:
        assert values(case, range(1, top + 1)) == expected[1:]
    else:
        assert not any(expected[1:])


@pytest.mark.parametrize("seed", range(25))
def test_values_of_cones_with_dense_rows(seed):
    random = Random(seed)
    size = random.randint(2, 5)
    rows = [[0, 1, *[random.randint(-2, 2) for _ in range(size - 1)]] for _ in range(3)]
    case = {
        "ieqs": families.signs(size) + rows[:1],
        "strict": rows[1 : random.randint(1, 3)],
        "grading": [random.choice((1, 1, 2, 3)) for _ in range(size)],
        "weight": random_weight(random, size),
    }
    expected = [listed(case, k, [range(k // g + 1) for g in case["grading"]]) for k in range(1, 7)]
    assert values(case, range(1, 7)) == expected
    assert values(case, range(6, 7)) == expected[-1:]


@pytest.mark.parametrize("seed", range(30))
def test_states_merge_only_under_true_symmetries(seed):
    random = Random(seed)
    height, width = random.choice(((2, 4), (3, 3), (3, 4)))
    table = [[int(random.random() < 0.4) for _ in range(width)] for _ in range(height)]
    table[0][0] = 1
    size, sums = height * width, list(map(sum, table))
    case = families.tables(sums, list(map(sum, zip(*table, strict=True))))
    case["weight"] = random_weight(random, size)
    if seed % 3 == 0:
        case["ieqs"] = case["ieqs"] + random.sample(
            families.cube(size)["ieqs"][size:], seed % 4 + 1
        )
    if seed % 4 == 0:
        case["ieqs"] = case["ieqs"] + [[-c for c in r] for r in case["eqns"][height:]]
        case["ieqs"][-1][0] += 1
        case["eqns"] = case["eqns"][:height]
    columns = list(map(sum, zip(*table, strict=True)))
    box = [range(2 * min(s, c + (seed % 4 == 0)) + 1) for s in sums for c in columns]
    assert values(families.shuffled(case, seed), range(2, 3)) == [listed(case, 2, box)]


@pytest.mark.parametrize("bits", [7, 15, 29, 31, 32, 33, 45, 53, 56])
def test_rows_with_large_entries(bits):
    random = Random(bits)
    sizes = [1, 2, *[random.getrandbits(bits) for _ in range(4)]]
    case = {**families.cut_cube(sizes, sum(sizes) // 2), "weight": "(x1+2*x3-x6)^2"}
    case["ieqs"].append([sizes[2], -sizes[3], sizes[4], -1, 0, 1, -sizes[5]])
    assert values(case, range(1, 3)) == [listed(case, k, [range(k + 1)] * 6) for k in (1, 2)]


@pytest.mark.parametrize("bits", [28, 29, 31, 32, 46, 53, 57])
def test_points_far_from_the_origin(bits):
    far = 2**bits
    ieqs = [[-far, 1, 0], [far + 3, -1, 0], [far, 0, 1], [4, -1, -1]]
    case = {"ieqs": ieqs, "weight": "x1^2*x2+x2"}
    assert values(case, range(1, 2)) == [
        listed(case, 1, [range(far, far + 4), range(-far, 5 - far)])
    ]


@pytest.mark.parametrize("bits", [60, 61, 62, 63, 64, 130])
def test_rows_beyond_a_word_are_refused(bits):
    with pytest.raises(OverflowError, match="the most that"):
        values(families.cut_cube([2**bits + 1, 2**bits + 3, 5], 2**bits + 7), range(1, 2))


def check_small(name):
    ehrhart = build(SMALL[name])
    assert ehrhart.series(**OPTIONS) == stored_series(SMALL[name]), name
    assert ehrhart.integral(**OPTIONS) == rational(SMALL[name]["integral"]), name


def marked(names, slow):
    return [pytest.param(name, marks=[pytest.mark.slow] * (name in slow)) for name in names]


@pytest.mark.parametrize("name", marked(SMALL, {"small-092", "small-198"}))
def test_small_case(name):
    check_small(name)


@pytest.mark.parametrize("instruction_set", _native.instruction_sets())
def test_each_instruction_set(instruction_set, monkeypatch):
    monkeypatch.setenv("SAGE_GEHRHART_ISA", instruction_set)
    for name in list(SMALL)[::10]:
        check_small(name)


def check_reach(case, **options):
    ehrhart = build(case)
    if "series" in case:
        assert ehrhart.series(**options) == stored_series(case)
    elif "first" in case:
        ehrhart.series(**options)
        assert ehrhart.coefficients(len(case["first"])) == list(map(rational, case["first"]))
        assert ehrhart.virtual_multiplicity(**options) == rational(case["virtual_multiplicity"])
    elif "integral" in case:
        assert ehrhart.integral(**options) == rational(case["integral"])
    else:
        assert ehrhart(int(case["k"]), **options) == rational(case["value"])


@pytest.mark.parametrize("name", marked(BY_ROWS, {"symmetric-array"}))
def test_too_many_vertices(name):
    check_reach(families.shuffled(REACH[name], 0), **OPTIONS)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.parametrize("name", BY_ROWS)
def test_too_many_vertices_by_auto(name, seed):
    check_reach(families.shuffled(REACH[name], seed))


@pytest.mark.parametrize("polytope", [families.order_polytope, families.chain_polytope])
@pytest.mark.parametrize("sides", [(3, 5), (4, 4), pytest.param((6, 6), marks=pytest.mark.slow)])
def test_plane_partitions_in_a_box(polytope, sides):
    ehrhart = build(families.shuffled(polytope(*families.grid(*sides)), 0))
    polynomial = ehrhart.quasipolynomial(**OPTIONS)
    for k in range(prod(sides) + 2):
        assert polynomial(k) == families.plane_partitions(*sides, k)


@pytest.mark.parametrize("seed", range(10))
def test_chain_polytopes(seed):
    random = Random(seed)
    case = families.chain_polytope(
        *random.choice((families.grid(2, 3), families.random_tree(6, seed)))
    )
    above, below = random.randint(1, 3), random.randint(1, 3)
    case["ieqs"] = [[above * row[0], *[below * c for c in row[1:]]] for row in case["ieqs"]]
    case["weight"] = "x1*x2 + x6" if seed % 3 == 0 else "3"
    ehrhart = build(case)
    ehrhart.series(**OPTIONS)
    expected = [listed(case, k, [range(k * above // below + 1)] * 6) for k in range(3)]
    assert ehrhart.coefficients(3) == expected
    assert ehrhart.series() == build(case).series(algorithm="moments")


def test_gelfand_tsetlin_patterns_count_a_dimension():
    top = [5, 3, 3, 2, 0]
    polynomial = build(families.gelfand_tsetlin(top)).quasipolynomial(**OPTIONS)
    for k in range(12):
        assert polynomial(k) == families.weyl_dimension([k * part for part in top])


def test_the_volume_of_a_flow_polytope_is_a_product_of_catalan_numbers():
    ehrhart = build(families.shuffled(families.flows([1] + [0] * 6), 0))
    catalan = prod(comb(2 * i, i) // (i + 1) for i in range(1, 6))
    assert ehrhart.integral(**OPTIONS) * factorial(21) == catalan


@pytest.mark.parametrize("n", [4, 5, pytest.param(7, marks=pytest.mark.slow)])
def test_birkhoff_volumes(n):
    ehrhart = build(families.shuffled(families.birkhoff(n), 0))
    assert ehrhart.integral(**OPTIONS) == rational(families.BIRKHOFF_VOLUMES[n])


@pytest.mark.parametrize("grading, scale", [([1] * 5 + [0] * 20, 1), ([1] * 25, 5**16)])
def test_birkhoff_as_a_cone_of_equal_sums(grading, scale):
    first, *others = families.birkhoff(5)["eqns"]
    eqns = [[a - b for a, b in zip(row, first, strict=True)] for row in others]
    case = families.shuffled({"ieqs": families.signs(25), "eqns": eqns, "grading": grading}, 0)
    assert build(case).integral(**OPTIONS) * scale == rational(families.BIRKHOFF_VOLUMES[5])
    assert ENGINE.offer(request(case, SERIES), Budget()).seconds < 0.1


def test_an_integral_of_many_factors_with_constants():
    weight = "*".join(f"x{i}*(1 - x{i})" for i in range(1, 25))
    assert build({**families.cube(24), "weight": weight}).integral(**OPTIONS) * 6**24 == 1
    # One of the 24! orders of the coordinates.
    chain = families.order_polytope(24, [(i, i + 1) for i in range(23)])
    assert build({**chain, "weight": weight}).integral(**OPTIONS) * 6**24 * factorial(24) == 1


@pytest.mark.parametrize("seed", range(12))
def test_series_and_integrals_of_random_weights(seed):
    random = Random(seed)
    shapes = (families.order_polytope(*families.random_tree(4, seed)), families.hypersimplex(4, 2))
    case = {**shapes[seed % 2], "weight": random_weight(random, 4)}
    ehrhart = build(case)
    ehrhart.series(**OPTIONS)
    assert ehrhart(7) == listed(case, 7, [range(8)] * 4)
    assert ehrhart.series() == build(case).series(algorithm="moments")
    assert ehrhart.integral(**OPTIONS) == build(case).integral(algorithm="moments")


@pytest.mark.parametrize("size", [1, 3])
def test_a_weight_that_vanishes_once_the_degree_is_put_in(size):
    asked = request(families.cube(size), INTEGRAL)
    asked.weight = Weight.from_terms({unit(size, size + 1): 1, (0,) * (size + 1): -1}, size + 1)
    assert ENGINE.offer(asked, Budget()).integral(Runner(bytes, threads=1)) == 0


def test_opposite_open_sides_have_no_reciprocity():
    case = {**families.cube(2), "strict": [[0, 1, 0], [1, -1, 0]]}
    # There are (k - 1)(k + 1) points for k > 0.
    assert build(case).series(**OPTIONS) == t**2 * (3 - t) / (1 - t) ** 3


def test_moments():
    case = {**families.hypersimplex(4, 2), "weight": "x1 + 2*x4"}
    for exponents, series in build(case).moments(2, **OPTIONS).items():
        monomial = "*".join(f"x{i + 1}^{e}" for i, e in enumerate(exponents))
        weighted = {**case, "weight": f"({case['weight']})*{monomial}"}
        expansion = t.parent().completion(t, 6)(series)
        assert expansion.padded_list(6) == [
            listed(weighted, k, [range(k + 1)] * 4) for k in range(6)
        ]


def test_an_offer_does_not_depend_on_the_budgets():
    case = families.shuffled(families.order_polytope(*families.grid(4, 5)), 0)
    asked, seconds = request(case, SERIES), 0.001
    while True:
        try:
            offer = ENGINE.offer(asked, Budget(seconds))
            break
        except OverBudget:
            seconds *= 1.5
    assert seconds > 0.001
    assert offer.seconds == ENGINE.offer(request(case, SERIES), Budget()).seconds


def test_a_job_is_the_same_in_another_process_and_on_threads(monkeypatch, tmp_path):
    run = Runner.run

    def run_a_copy(self, job, label):
        copy = pickle.loads(pickle.dumps(job))
        assert copy.fingerprint() == job.fingerprint() and job.units > 1
        with pytest.raises(InterruptedError):
            job.run(0, bytearray([1]))
        return run(self, copy, label)

    monkeypatch.setattr(Runner, "run", run_a_copy)
    case = REACH["hypersimplex"]
    with ThreadPoolExecutor(2) as executor:
        for options in ({"executor": executor}, {"threads": 3, "checkpoint": tmp_path / "saved"}):
            assert build(case).series(algorithm="transfer", **options) == stored_series(case)


def test_states_that_do_not_fit_are_refused(monkeypatch):
    monkeypatch.setattr(job, "available_memory", lambda: 10**5)
    with pytest.raises(MemoryError, match="'transfer' engine needs about .* but only 100 kB"):
        values(REACH["knapsack"], range(1, 2))


@pytest.mark.parametrize("seed", range(20))
def test_equations_whose_forms_skip_values(seed):
    """The largest scales put a form's range on both sides of what the kernel tabulates."""
    random, size = Random(seed), 6
    scale, box = random.choice([1, 1, 1, 15, 25, 40]), [range(-1, 3)] * size
    point = [random.choice(values) for values in box]
    forms = [
        [random.choice([0, 5, -6, 7, 7]) * scale + random.choice([0, 0, 1]) for _ in box]
        for _ in range(2)
    ]
    case = {
        "ieqs": [families.row(size, b, {i: a}) for i in range(size) for b, a in ((1, 1), (2, -1))],
        "eqns": [[-sum(map(int.__mul__, form, point)), *form] for form in forms],
        "weight": "x1^2 + x4 + 9",
    }
    assert values(case, range(1, 2)) == [listed(case, 1, box)] != [0]
