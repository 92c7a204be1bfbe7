"""What users of ParametricEhrhart see: arguments, refusals, options and printed results."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from sage.geometry.polyhedron.constructor import Polyhedron
from sage.misc.latex import latex
from sage.misc.persist import load
from sage.rings.rational_field import QQ

from sage_gehrhart import ParametricEhrhart
from sage_gehrhart._kernels import _native
from sage_gehrhart._parametric.waves import WaveJob

n, m = QQ["n, m"].gens()
t = QQ["t"].gen()
TRIANGLE = "0 <= i <= j <= n, i + j <= m"


def family(relations, weight=1, parameters="n m"):
    return ParametricEhrhart(relations, weight, parameters=parameters)


def pieces_of(relations, weight=1, parameters="n m"):
    return family(relations, weight, parameters).quasipolynomial().pieces()


def triangle_sum(n, m):
    return sum(i * j for j in range(n + 1) for i in range(j + 1) if i + j <= m)


def test_parameters_go_in_order_by_name_or_as_a_list():
    S = ParametricEhrhart(TRIANGLE, "i*j", variables="i j")
    assert S == ParametricEhrhart(TRIANGLE, "j*i", variables=["i", "j"], parameters="m, n")
    for function in (S, S.quasipolynomial()):
        values = function(5, 3), function(n=3, m=5), function(5, n=3), function((5, 3))
        assert set(values) == {triangle_sum(3, 5)}
        assert values[0].parent() is QQ
    assert family("0 <= i <= threads", parameters="threads")(threads=4) == 5


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda S: S(1), TypeError, "no value is given for m"),
        (lambda S: S(1, 2, 3), TypeError, "3 values"),
        (lambda S: S(1, 2, n=1), TypeError, "n is given twice"),
        (lambda S: S(1, 2, k=1), TypeError, "k is no parameter"),
        (lambda S: S(1, QQ((1, 2))), ValueError, "m must be an integer"),
        (lambda S: S.quasipolynomial()(1, 2.5), TypeError, "floating-point"),
        (lambda S: S.integral()(1, 0.5), TypeError, "floating-point"),
        (lambda S: S(1, 2, threads=0), ValueError, "threads"),
        (lambda S: S.quasipolynomial(thread=1), TypeError, "unexpected keyword"),
        (lambda S: S.integral(algorithm="moments"), ValueError, "only single values"),
        (lambda S: S.series("t"), ValueError, "one variable for each of n, m"),
        (lambda _: ParametricEhrhart(TRIANGLE), TypeError, "which names are parameters"),
        (lambda _: ParametricEhrhart(TRIANGLE, variables="i j n m"), ValueError, "no parameter"),
        (lambda _: ParametricEhrhart("i < n", variables="i n", parameters="n"), ValueError, "both"),
        (lambda _: family(TRIANGLE, "k"), ValueError, "k"),
        (lambda _: family("0 <= i <= n", 1, "n").integral().plot(), ValueError, "two parameters"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call(family(TRIANGLE))


@pytest.mark.parametrize("method", ["__call__", "quasipolynomial", "integral", "series"])
@pytest.mark.parametrize(
    ("relations", "direction"),
    [("0 <= i <= n, i <= j + m", r"\(0, 1\)"), ("0 <= 2*i - j <= n + m", r"\(-?1, -?2\)")],
)
def test_an_infinite_sum_shows_its_direction(method, relations, direction):
    with pytest.raises(ValueError, match=rf"\(i, j\) are unbounded in the direction {direction}"):
        getattr(family(relations), method)(*[3, 3] * (method == "__call__"))


def test_an_unbounded_family_is_zero_where_it_is_empty():
    assert family("0 <= i <= n, i <= j + m")(-1, 3) == 0


def test_a_series_along_a_line_shows_its_direction():
    with pytest.raises(ValueError, match=r"line in the direction \(2, -1\)"):
        family("0 <= i <= n + 2*m").series()


@pytest.mark.parametrize(
    "relations", ["1 <= i <= 0", "2*i = 2*n + 1", "n < i < n + 1", "i = m, i % 2 = 0, m % 2 = 1"]
)
def test_families_without_points(relations):
    S = family(relations)
    assert S(3, 3) == S.quasipolynomial()(3, 3) == S.series() == 0
    assert S.quasipolynomial().pieces() == [] and repr(S.quasipolynomial()) == "0"


def test_integrals_need_no_lattice_points_and_heed_strict_parameters():
    assert family("n < i < n + 1", "i").integral()(QQ((1, 2)), 0) == 1
    assert family("2*i = 2*n + 1, 0 <= j <= m", "i").integral()(1, 4) == 6
    assert family("0 < i, i <= 0, 0 <= j <= m").integral()(1, 4) == 0
    volume = family("0 <= i <= m, n > 0").integral()
    assert (volume(0, 3), volume(QQ((1, 9)), 3)) == (0, 3)
    assert repr(volume) == "m  if n > 0, m >= 0\n0  otherwise"
    assert family("0 <= i <= m, i % 3 = 1").integral()(0, 6) == 2


def test_series_with_negative_powers():
    assert family("-2 <= i <= n", parameters="n").series() == t**-2 / (1 - t) ** 2
    assert family("n <= 2*i <= 1", "i", "n").series() == -(t**-2) / (1 - 1 / t) / (1 - t**-2) ** 2
    series = family("0 <= i <= n, m = i - n - 1").series()
    s, u = series.parent().gens()
    assert series == 1 / (u * (1 - s) * (1 - s / u))


def test_like_neighbours_are_merged_where_their_union_is_convex():
    # The sums of i from n + 1 and from -n are the same polynomial.
    [(region, formula)] = pieces_of("n < i <= m, -n <= i", "i")
    assert formula == (m * (m + 1) - n * (n + 1)) / 2
    assert region == Polyhedron(ieqs=[[-1, -1, 1], [0, 1, 1]])
    # A third lower end cuts a wedge out of their union.
    formulas = [f for _, f in pieces_of("n < i <= 10, -n <= i, m <= i", "i")]
    assert len(formulas) == 3 and formulas.count(55 - n * (n + 1) / 2) == 2
    # Here it cuts both straight across, and the same holds with floors.
    assert len(pieces_of("n < i <= m, -n <= i, 2*i <= 41", "i")) == 2
    assert len(pieces_of("n < i, -n <= i, 3*i <= m", "i")) == 1
    assert pieces_of("-n <= 3*i <= n, -m <= i <= m", "i") == []


def test_pieces_compare():
    [(_, whole)] = pieces_of("0 <= i <= n, 0 <= j <= m")
    assert whole == (n + 1) * (m + 1) == whole and whole != n * m and whole != 1 and whole != "n"
    [(_, one)] = pieces_of("i = n + m")
    assert one == 1 and hash(one) == hash(1)
    # Floors, waves, and a congruence for the same function.
    [(_, floors)] = pieces_of("0 <= 2*i <= n")
    [(_, waves)] = pieces_of("0 <= 2*i <= n, 0 <= j <= 1", "j")
    assert "floor" in repr(floors) and "%" in repr(waves)
    assert floors == waves and hash(floors) == hash(waves)
    assert floors != pieces_of("0 <= 2*i <= n + 1")[0][1]
    assert pieces_of("2*i = n")[0][1] == pieces_of("n <= 2*i <= n + 1", "1 + n - 2*i")[0][1]
    q = family(TRIANGLE).quasipolynomial()
    assert q == family("a + b <= m, b <= n, a <= b, 0 <= a, a <= n").quasipolynomial()
    assert q != family(TRIANGLE, 2).quasipolynomial() and q != family(TRIANGLE).integral()


def test_text_and_latex():
    [(_, f)] = pieces_of("0 <= 1000003*i <= n + m, (n + 1) % 4 = 0")
    assert repr(f) == "floor((n + m)/1000003) + 1 if n % 4 == 3 else 0"
    assert latex(f) == (
        r"\begin{cases} \left\lfloor \frac{n + m}{1000003} \right\rfloor + 1 & "
        r"\text{if } n \equiv 3 \pmod{4} \\ 0 & \text{otherwise} \end{cases}"
    )
    [(_, f)] = pieces_of("0 <= i, 0 <= j, i + 2*j <= alpha", parameters="alpha")
    assert latex(f) == (
        r"\frac{1}{4} \alpha^{2} + \alpha + \frac{7}{8} + "
        r"\left[\frac{1}{8}, -\frac{1}{8}\right]_{\alpha \bmod 2}"
    )
    assert repr(family("i = n, 2*i = m + 1").quasipolynomial()) == (
        "1  if 2*n == m + 1\n0  otherwise"
    )


def saved_objects():
    S = family("0 <= i, 0 <= j <= m, 2*i + 37*j <= n, (i + n) % 2 = 0", "i/3 + m")
    q = S.quasipolynomial()
    return S, q, S.integral(), q.pieces()[0][1], pieces_of(TRIANGLE)[0][1]


def test_saving(tmp_path):
    objects = saved_objects()
    for number, original in enumerate(objects):
        original.save(path := str(tmp_path / f"{number}.sobj"))
        copy = load(path)
        assert copy == original and repr(copy) == repr(original) and type(copy) is type(original)
    assert pickle.loads(pickle.dumps(objects[0]))._pieces == objects[0]._pieces


def test_the_stored_sample_opens():
    S, q, volume, formula, waves = load(str(Path(__file__).parents[1] / "saved/parametric-1.sobj"))
    pairs = [(i, j) for i in range(0, 41, 2) for j in range(3) if 2 * i + 37 * j <= 80]
    assert S(80, 2) == q(80, 2) == sum(QQ(i) / 3 + 2 for i, _ in pairs)
    assert (S, q, volume, formula, waves) == saved_objects()


def test_threads_executors_and_checkpoints(tmp_path, monkeypatch):
    expected = family(TRIANGLE, "(i + j)^6").quasipolynomial(threads=1)
    monkeypatch.setattr("sage_gehrhart._parametric.waves.unit_seconds", lambda total: total / 30)
    assert family(TRIANGLE, "(i + j)^6").quasipolynomial(threads=3) == expected
    with ThreadPoolExecutor(2) as pool:
        assert family(TRIANGLE, "(i + j)^6").quasipolynomial(executor=pool) == expected
        assert pool.submit(lambda: family("0 <= 7*i <= n, 0 <= m").series()).result()
    path = tmp_path / "pieces.checkpoint"
    assert family(TRIANGLE, "(i + j)^6").quasipolynomial(checkpoint=path) == expected
    monkeypatch.setattr(WaveJob, "run", None)
    assert family(TRIANGLE, "(i + j)^6").quasipolynomial(checkpoint=path) == expected


@pytest.mark.parametrize("instructions", _native.instruction_sets())
def test_each_instruction_set_on_a_pickled_job(instructions, monkeypatch):
    monkeypatch.setenv("SAGE_GEHRHART_ISA", instructions)
    run = WaveJob.run
    monkeypatch.setattr(WaveJob, "run", lambda job, *a: run(pickle.loads(pickle.dumps(job)), *a))
    q = family(TRIANGLE, "10^100*i*j").quasipolynomial()
    assert all(q(a, b) == 10**100 * triangle_sum(a, b) for a in range(7) for b in range(14))


def test_a_wrong_residue_fails_the_self_check(monkeypatch):
    run = WaveJob.run

    def faulty(job, unit, stop):
        block = run(job, unit, stop)
        block.values[1, 2] ^= 1
        return block

    monkeypatch.setattr(WaveJob, "run", faulty)
    with pytest.raises(ArithmeticError, match="self-check"):
        family(TRIANGLE).quasipolynomial()


@pytest.mark.parametrize(
    "call",
    [
        lambda: family("0 <= i <= a + b + c + d + e, i <= f", "i^900", "a b c d e f").integral(),
        lambda: family("0 <= 10^15*i <= n", parameters="n").series(),
        lambda: family("0 <= n <= 10^15, 0 <= m <= n").series(),
    ],
)
def test_what_cannot_fit_is_refused(call):
    with pytest.raises(MemoryError, match="single values"):
        call()


def test_the_picture_has_each_chamber(tmp_path):
    pytest.importorskip("sage.plot.graphics")
    q = family(TRIANGLE).quasipolynomial()
    picture = q.plot((-1, 4), (-1, 8))
    polygons = [set(zip(part.xdata, part.ydata, strict=True)) for part in picture[::2]]
    assert sorted(map(sorted, polygons)) == [
        [(0, 0), (0, 8), (4, 8)],
        [(0, 0), (4, 0), (4, 4)],
        [(0, 0), (4, 4), (4, 8)],
    ]
    for (polyhedron, _), label in zip(q.pieces(), picture[1::2], strict=True):
        assert polyhedron.interior_contains([QQ(label.x), QQ(label.y)])
    picture.save(str(tmp_path / "chambers.png"))
    for relations in ("i = n, m = 2*n", "i = n, m = 1, n = 2", "i < i"):
        assert len(family(relations).quasipolynomial().plot()) == 2 * (relations != "i < i")
