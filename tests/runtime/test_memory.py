"""The memory guard, and the other limits of control groups."""

import math
import resource
from fractions import Fraction
from itertools import product

import pytest

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._runtime import cgroups, options
from sage_gehrhart._runtime.memory import available_memory, require_memory
from sage_gehrhart._runtime.runner import Runner


@pytest.mark.parametrize(
    ("nbytes", "shown"),
    [(2.5e17, "250 PB"), (10**5000, "10^5000 bytes"), (math.inf, "unbounded")],
    ids=["float", "integer", "infinity"],
)
def test_refusal_gives_the_estimate_and_the_advice(nbytes, shown):
    with pytest.raises(MemoryError, match="^the job needs .* is available; try less$") as refusal:
        require_memory(nbytes, "the job", "try less")
    assert shown in str(refusal.value)


@pytest.mark.parametrize(
    ("kind", "field"), [(resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")]
)
def test_resource_limits_count_what_is_in_use(kind, field):
    used = cgroups.fields(cgroups.PROC / "self/status").get(field)
    if used is None:
        pytest.skip("this system does not report a process's memory")
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (used + 2 * 10**8, before[1]))
    try:
        require_memory(10**8, "a small job", "")
        with pytest.raises(MemoryError):
            require_memory(3 * 10**8, "a large job", "")
    finally:
        resource.setrlimit(kind, before)


@pytest.mark.parametrize(
    "files",
    [
        {
            "self/cgroup": "0::/jobs/one\n",
            "jobs/one/memory.max": "max\n",
            "jobs/one/memory.current": "100\n",
            "jobs/memory.max": "9000\n",
            "jobs/memory.current": "5000\n",
            "jobs/memory.stat": "anon 4000\ninactive_file 1000\n",
        },
        {
            "self/cgroup": "3:cpu:/\n2:memory:/not/mounted\n",
            "memory/memory.limit_in_bytes": "9000\n",
            "memory/memory.usage_in_bytes": "4000\n",
        },
    ],
    ids=["version 2", "version 1"],
)
def test_control_groups(files, tmp_path, monkeypatch):
    pretend(files, tmp_path, monkeypatch)
    assert available_memory() == 5000


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"self/cgroup": "0::/a/b", "a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, 3),
        ({"self/cgroup": "0::/", "cpu.max": "50000 100000\n"}, 1),
        ({"self/cgroup": "0::/", "cpu.max": "9900000 100000\n"}, 64),
        (
            {
                "self/cgroup": "3:cpu,cpuacct:/not/mounted\n",
                "cpu/cpu.cfs_quota_us": "400000\n",
                "cpu/cpu.cfs_period_us": "100000\n",
            },
            4,
        ),
        (
            {"self/cgroup": "3:cpu:/", "cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "9"},
            64,
        ),
    ],
)
def test_a_quota_limits_the_cores(files, cores, tmp_path, monkeypatch):
    pretend(files, tmp_path, monkeypatch)
    monkeypatch.setattr(options, "cpu_quota", cgroups.cpu_quota.__wrapped__)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    assert Runner(bytes).threads == cores


def pretend(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cgroups, "PROC", tmp_path)
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)


def test_a_series_is_refused_before_any_triangulation(monkeypatch):
    monkeypatch.setattr("sage_gehrhart._engines.tree.triangulate", None)
    vertices = [[Fraction(c, 10**15 + 37) for c in v] for v in product((0, 1), repeat=4)]
    with pytest.raises(MemoryError, match="the series"):
        GeneralizedEhrhart.from_vertices([*vertices, [1, 1, 1, 2]], "x1").series()
