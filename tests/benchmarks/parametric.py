"""Sums with several parameters, beside barvinok, which the package ``islpy-barvinok`` brings."""

from functools import partial
from importlib import import_module
from importlib.util import find_spec
from statistics import geometric_mean

from reference import cases, rational
from timing import THREADS, best_of, forget, in_a_process, show

from sage_gehrhart import ParametricEhrhart


def _quasipolynomial(case):
    names = {key: case[key] for key in ("variables", "parameters")}
    S = ParametricEhrhart(case["relations"], case["weight"], **names)
    return S.quasipolynomial(threads=THREADS)


def _with_polyhedra(case):
    q = _quasipolynomial(case)
    q.pieces()
    return q


def _barvinok(case):
    isl = _isl()
    parameters, variables = (", ".join(case[key]) for key in ("parameters", "variables"))
    relations = case["relations"].replace(",", " and")
    if case["weight"] == "1":
        return isl.Set(f"[{parameters}] -> {{ [{variables}] : {relations} }}").card()
    summand = f"[{parameters}] -> {{ [{variables}] -> {case['weight']} : {relations} }}"
    return isl.PwQPolynomial(summand).sum()


def _barvinok_value(function, point):
    isl = _isl()
    at = isl.Point.zero(function.get_domain_space())
    for i, value in enumerate(point):
        at = at.set_coordinate_val(isl.dim_type.param, i, isl.Val(str(value)))
    return rational(function.eval(at).to_str())


def _measure(case, compute, evaluate, limit=None, prepare=None):
    """Return the time and memory from the text to the pieces, whose values are then checked."""

    def work():
        if prepare:
            prepare()
        seconds, function = best_of(partial(compute, case), before=forget)
        return seconds, [str(evaluate(function, point)) for point, _ in case["values"]]

    if (timing := in_a_process(work, limit, budget=0)) is None:
        return None
    seconds, values = timing.answer
    assert values == [value for _, value in case["values"]], case["name"]
    return timing._replace(seconds=seconds)


def _isl():
    """Import it in children only: a process with its NTL and Sage's crashes when it exits."""
    return import_module("islpy")


def _has_barvinok():
    return find_spec("islpy") and in_a_process(lambda: hasattr(_isl().Set, "card")).answer


def workloads(options):
    """The piecewise quasipolynomial; the second time includes a Polyhedron for each piece."""
    installed, ratios = _has_barvinok(), []
    for name, case in cases("parametric-workloads").items():
        if options.only not in name:
            continue
        ours, whole = (
            _measure(case, compute, lambda q, point: q(*point))
            for compute in (_quasipolynomial, _with_polyhedra)
        )
        row = f"{name:22} {show(ours.seconds):>8}, with pieces() {show(whole.seconds):>8}"
        row += f" {whole.megabytes:5.0f} MB | barvinok "
        if not installed:
            row += "missing"
        elif peer := _measure(case, _barvinok, _barvinok_value, options.limit, prepare=_isl):
            ratios.append((peer.seconds / ours.seconds, peer.seconds / whole.seconds))
            row += f"{show(peer.seconds)}, {ratios[-1][0]:.0f}x, {ratios[-1][1]:.0f}x"
        else:
            row += f"over {options.limit} s"
        print(row, flush=True)
    for label, found in zip(("", " with pieces()"), zip(*ratios, strict=True), strict=False):
        print(
            f"{len(found)} cases{label}: geometric mean {geometric_mean(found):.0f}x, "
            f"least {min(found):.0f}x"
        )


def values(options):
    """The time of one value from the pieces, on the small cases."""
    times = []
    for name, case in cases("parametric").items():
        if options.only in name:
            q = _quasipolynomial(case)
            for point, value in case["values"]:
                seconds, found = best_of(partial(q, *point), runs=3)
                assert found == rational(value), name
                times.append(seconds)
    if times:
        print(f"{len(times)} values: mean {show(sum(times) / len(times))}, most {show(max(times))}")


SECTIONS = {"parametric": workloads, "parametric-values": values}
