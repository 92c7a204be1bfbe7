"""The runner on a mock job: options, threads, progress, checkpoints and executors."""

import errno
import io
import itertools
import multiprocessing
import os
import random
import resource
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from hashlib import sha256

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from runtime_support import (
    FORK,
    Immediate,
    MockJob,
    in_child,
    runner,
    save_eagerly,
    solve,
    succeeded,
)
from sage.rings.integer import Integer

from sage_gehrhart._runtime import progress, records, worker
from sage_gehrhart._runtime.job import Block
from sage_gehrhart._runtime.runner import Runner


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def log(tmp_path):
    return str(tmp_path / "log")


@pytest.fixture
def eager(monkeypatch):
    save_eagerly(monkeypatch)


def interrupt(job, **options):
    alarm(0.3)
    try:
        with pytest.raises(AlarmInterrupt):
            solve(job, **options)
    finally:
        cancel_alarm()


def save_in_steps(job, path, *ends):
    """Leave one record for each stretch of units up to the next of ``ends``."""
    for end in ends:
        job.failing = end
        with pytest.raises(ZeroDivisionError):
            solve(job, checkpoint=path, threads=1)
    job.failing = None
    if job.log:
        os.unlink(job.log)


class TestOptions:
    @pytest.mark.parametrize(
        "options, error, message",
        [
            ({"threads": 0}, ValueError, "positive integer"),
            ({"threads": 1.5}, TypeError, "positive integer"),
            ({"threads": True}, TypeError, "positive integer"),
            ({"progress": "yes"}, TypeError, "True, False"),
            ({"checkpoint": True}, TypeError, "must be a path"),
            ({"checkpoint": ""}, ValueError, "empty string"),
            ({"checkpoint": "."}, ValueError, "not a regular file"),
            ({"checkpoint": "no/such/folder"}, ValueError, "does not exist"),
            ({"executor": ThreadPoolExecutor}, TypeError, "Dask Client"),
        ],
    )
    def test_bad_ones_are_refused_at_once(self, options, error, message):
        with pytest.raises(error, match=message):
            runner(**options)

    def test_problem_is_not_fingerprinted_without_a_checkpoint(self):
        job = MockJob()
        table = Runner(lambda: 1 / 0, threads=Integer(3)).run(job, "mock")
        assert table.tolist() == job.expected()


class TestThreads:
    @pytest.mark.parametrize("units", [0, 1, 2, 100])
    @pytest.mark.parametrize("seconds", [0, 1])
    @pytest.mark.parametrize("threads", [None, 1, 7])
    def test_table(self, units, seconds, threads):
        job = MockJob(units, seconds=seconds)
        assert solve(job, threads=threads) == job.expected()

    def test_sums_do_not_overflow(self):
        job = MockJob(27000)
        assert solve(job, threads=1) == job.expected()

    def test_a_job_stays_in_the_calling_thread_only_while_it_is_tiny(self):
        seen = []

        class Watched(MockJob):
            def run(self, unit, stop):
                seen.append(threading.current_thread() is threading.main_thread())
                return super().run(unit, stop)

        job = Watched(4, pause=0.02, seconds=0)
        assert solve(job) == job.expected()
        assert seen == [True, False, False, False]

    def test_units_run_side_by_side(self):
        barrier = threading.Barrier(3, timeout=30)

        class Meeting(MockJob):
            def run(self, unit, stop):
                barrier.wait()
                return super().run(unit, stop)

        assert solve(Meeting(6), threads=3) == Meeting(6).expected()

    def test_an_exception_propagates_and_stops_the_others(self, log):
        job = MockJob(pause=600, failing=1, log=log)
        with pytest.raises(ZeroDivisionError, match="^unit 1$"):
            solve(job, threads=2)
        assert job.logged("stopped") == [0]

    def test_alarm_stops_and_joins_the_threads(self, log):
        before = set(threading.enumerate())
        job = MockJob(pause=600, log=log)
        interrupt(job, threads=2)
        assert sorted(job.logged("stopped")) == [0, 1]
        assert set(threading.enumerate()) <= before

    def test_a_signal_that_a_worker_thread_receives_ends_the_call(self):
        class Signalled(MockJob):
            def run(self, unit, stop):
                time.sleep(0.1)
                signal.pthread_kill(threading.get_ident(), signal.SIGINT)
                return super().run(unit, stop)

        with pytest.raises(KeyboardInterrupt):
            solve(Signalled(1, pause=600))

    def test_from_another_thread(self):
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(solve, MockJob()).result() == MockJob().expected()


class Terminal(io.StringIO):
    def isatty(self):
        return True


class TestProgress:
    @pytest.mark.parametrize(
        "wanted, stream, delay, shown",
        [
            (None, Terminal, 0, True),
            (None, Terminal, 60, False),
            (None, io.StringIO, 0, False),
            (False, Terminal, 0, False),
            (True, io.StringIO, 60, True),
        ],
    )
    def test_when_it_shows(self, monkeypatch, wanted, stream, delay, shown):
        monkeypatch.setattr(sys, "stderr", stream())
        monkeypatch.setattr(progress, "DELAY_SECONDS", delay)
        before = set(threading.enumerate())
        solve(MockJob(2, pause=0.15), progress=wanted)
        text = sys.stderr.getvalue()
        assert ("mock:" in text and "left" in text) if shown else text == ""
        assert set(threading.enumerate()) <= before

    def test_not_in_doctests(self, monkeypatch):
        monkeypatch.setattr("sage.doctest.DOCTEST_MODE", True)
        monkeypatch.setattr(sys, "stderr", Terminal())
        monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
        solve(MockJob(2, pause=0.15))
        assert sys.stderr.getvalue() == ""


# Units 0 to 3 and 4 to 6 of MockJob(9), in two records.
FORMAT_1 = bytes.fromhex(
    "8967656872686172740d0a1a0100000047a49356720831b66f38bbe12c06e6cf71a67277b1f5e6a28593e73a"
    "fde6f226157cff88bf4a3f70b4b8819065ee6ad70baa09cfcbe9cf2c740a7d56d9e621dfff7265636f7264ff"
    "eda0ef4e7d376612636fd57047f8f72ad099aa31fc7dc920980b66aa7f71031a010000000000000000000000"
    "0000000001000000000000000300000000000000030000000000000000000000000000000400000000000000"
    "dbffffffffff0300d6ffffffffff0300d1ffffffffff0300fbffff7f00000000f9ffff7f00000000f7ffff7f"
    "000000005f000000000000005c0000000000000059000000000000004a8dc65bc7e975536107182ddaa38220"
    "9f1e8bb6ce295364f121d131d8b312b9ff7265636f7264ffeda0ef4e7d376612636fd57047f8f72ad099aa31"
    "fc7dc920980b66aa7f71031a0100000000000000000000000000000001000000000000000300000000000000"
    "030000000000000004000000000000000700000000000000d7ffffffffff0300d0ffffffffff0300c9ffffff"
    "ffff0300f5ffff7f00000000f0ffff7f00000000ebffff7f0000000059000000000000005300000000000000"
    "4d000000000000008e4f92520fe4de75bcfabb862b6dd07f78ef7d2f42e83a3d47c410d33c3c23ea"
)


class TestCheckpoint:
    def test_format_1_stays_readable(self, path, log):
        path.write_bytes(FORMAT_1)
        job = MockJob(9, log=log)
        assert solve(job, checkpoint=path) == job.expected()
        assert sorted(job.logged("unit")) == [7, 8]

    def test_several_jobs_share_a_file(self, path, log):
        jobs = [MockJob(seed=seed, log=log) for seed in (1, 2)]
        for job in jobs + jobs:
            assert solve(job, checkpoint=path) == job.expected()
        assert len(jobs[0].logged("unit")) == 60

    def test_discard_forgets_one_job(self, path, log):
        bad, good = MockJob(5, log=log), MockJob(7, log=log)
        solve(bad, checkpoint=path), solve(good, checkpoint=path)
        runner(checkpoint=path).discard(bad)
        os.unlink(log)
        assert [solve(job, checkpoint=path) for job in (bad, good)] == [
            bad.expected(),
            good.expected(),
        ]
        assert len(bad.logged("unit")) == 5

    def test_an_interruption_saves_what_is_finished(self, path, log):
        job = MockJob(100, pause=0.02, log=log)
        interrupt(job, checkpoint=path, threads=1)
        job.pause = 0
        assert solve(job, checkpoint=path) == job.expected()
        assert len(job.logged("unit")) <= 101

    @pytest.mark.parametrize(
        "content, message",
        [
            (b"my thesis\n", "not a checkpoint"),
            (bytes(1000), "not a checkpoint"),
            (records.header(bytes(32)), "another problem"),
            (FORMAT_1[:12] + b"\2\0\0\0" + bytes(100), "format 2, which needs a newer"),
        ],
        ids=["text", "zeros", "other", "newer"],
    )
    def test_a_foreign_file_is_refused_untouched(self, path, content, message):
        early = runner(checkpoint=path)
        path.write_bytes(content)
        for call in (
            lambda: runner(checkpoint=path),
            lambda: early.run(MockJob(), "mock"),
            lambda: early.discard(MockJob()),
        ):
            with pytest.raises(ValueError, match=message):
                call()
        assert path.read_bytes() == content

    def test_a_file_cut_anywhere_resumes(self, path):
        job = MockJob(9)
        for length in range(0, len(FORMAT_1), 7):
            path.write_bytes(FORMAT_1[:length])
            assert solve(job, checkpoint=path) == job.expected()

    def test_damage_anywhere_costs_only_its_record(self, path, log):
        job = MockJob(9, log=log)
        second = FORMAT_1.rindex(b"\xffrecord")
        rng = random.Random(1)
        for place in range(0, len(FORMAT_1), 7):
            damaged = bytearray(FORMAT_1)
            damaged[place] ^= 1 << rng.randrange(8)
            path.write_bytes(damaged)
            assert solve(job, checkpoint=path) == job.expected()
            lost = [] if place < 80 else [0, 1, 2, 3] if place < second else [4, 5, 6]
            assert sorted(job.logged("unit")) == lost + [7, 8]
            os.unlink(log)

    def test_overlapping_records_are_not_both_counted(self, path, tmp_path):
        job, other = MockJob(), tmp_path / "other"
        save_in_steps(job, path, 10, 20)
        save_in_steps(job, other, 5, 10, 12, 25)
        path.write_bytes(path.read_bytes() + other.read_bytes() + path.read_bytes())
        assert solve(job, checkpoint=path) == job.expected()

    def test_a_link_and_the_permissions_survive_compaction(self, path, tmp_path):
        job, link = MockJob(), tmp_path / "link"
        link.symlink_to(path)
        save_in_steps(job, link, 10)
        path.chmod(0o640)
        assert solve(job, checkpoint=link) == job.expected()
        assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o640

    def test_the_file_stays_bounded(self, path, eager):
        sizes = []

        class Watched(MockJob):
            def run(self, unit, stop):
                sizes.append(path.stat().st_size)
                return super().run(unit, stop)

        job = Watched(200, pause=0.002, width=1000)
        assert solve(job, checkpoint=path, threads=1) == job.expected()
        table = 3 * 1000 * 8
        assert table / 3 < max(sizes) < 4 * table
        assert path.stat().st_size < table + 300

    def test_kill_at_any_moment(self, path, log, eager):
        job = MockJob(3000, pause=0.001, log=log)
        rng = random.Random(2)
        for _ in range(25):
            child = in_child(lambda: solve(job, checkpoint=path, threads=2))
            time.sleep(rng.uniform(0, 0.08))
            child.kill()
            child.join()
        job.pause = 0
        job.log += "2"
        assert solve(job, checkpoint=path) == job.expected()
        assert len(job.logged("unit")) < job.units

    @pytest.mark.parametrize("locks", [True, False])
    def test_processes_share_a_file(self, path, log, eager, monkeypatch, locks):
        def unsupported(*_):
            raise OSError(errno.ENOLCK, "No locks available")

        if not locks:
            monkeypatch.setattr("fcntl.flock", unsupported)
        job = MockJob(300, pause=0.001)

        def check():
            assert solve(job, checkpoint=path) == job.expected()

        assert all([succeeded(child) for child in [in_child(check) for _ in range(3)]])
        job.log = log
        check()
        assert not (locks and job.logged("unit"))

    @pytest.mark.parametrize("pause", [0, 0.01], ids=["at the end", "midway"])
    def test_a_full_disk_keeps_what_was_saved(self, path, log, eager, pause):
        job = MockJob(log=log)
        save_in_steps(job, path, 10)
        saved = path.read_bytes()

        def fill():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (len(saved) + 50 if pause else 100,) * 2)
            with pytest.warns(RuntimeWarning, match="checkpoint.*too large.*is kept") as warned:
                assert solve(MockJob(pause=pause), checkpoint=path, threads=1) == job.expected()
            assert len(warned) == 1

        assert succeeded(in_child(fill))
        # Midway there is no room for a second record, but at the end the whole sum fits in one.
        assert pause or path.read_bytes() == saved
        assert solve(job, checkpoint=path) == job.expected()
        assert sorted(job.logged("unit")) == ([] if pause else list(range(10, 30)))

    @pytest.mark.parametrize("number", [errno.ENOSPC, errno.EBUSY, errno.EPERM, errno.ESTALE])
    @pytest.mark.filterwarnings("error")
    def test_a_refused_rename_costs_nothing(self, path, log, eager, monkeypatch, number):
        monkeypatch.setattr(os, "replace", failing(os.replace, number, lambda call: True))
        job = MockJob(pause=0.002)
        assert solve(job, checkpoint=path, threads=1) == job.expected()
        assert os.listdir(path.parent) == [path.name]
        job.log = log
        assert solve(job, checkpoint=path) == job.expected() and not job.logged("unit")
        runner(checkpoint=path).discard(job)
        assert solve(job, checkpoint=path) == job.expected() and len(job.logged("unit")) == 30

    def test_the_longest_name(self, tmp_path, eager):
        path, job = tmp_path / ("é" * 127), MockJob(pause=0.002)
        assert solve(job, checkpoint=path, threads=1) == job.expected()
        assert len(list(records.decode(path.read_bytes()))) == 1
        assert solve(MockJob(failing=0), checkpoint=path) == job.expected()

    @pytest.mark.parametrize("name", ["open", "fstat", "fsync"])
    @pytest.mark.filterwarnings("error")
    def test_stale_handles_are_tried_again(self, path, eager, monkeypatch, name):
        job = MockJob(pause=0.002)
        with monkeypatch.context() as patch:
            patch.setattr(os, name, failing(getattr(os, name), errno.ESTALE, lambda n: n % 3 == 0))
            assert solve(job, checkpoint=path, threads=1) == job.expected()
        assert solve(MockJob(failing=29), checkpoint=path) == job.expected()

    def test_what_could_not_be_saved_is_saved_later(self, path, log, eager, monkeypatch):
        monkeypatch.setattr(os, "fsync", failing(os.fsync, errno.EIO, lambda call: 1 <= call < 4))
        with pytest.warns(RuntimeWarning, match="goes on"), pytest.raises(ZeroDivisionError):
            solve(MockJob(pause=0.02, failing=20), checkpoint=path, threads=1)
        job = MockJob(log=log)
        assert solve(job, checkpoint=path) == job.expected()
        assert sorted(job.logged("unit")) == list(range(20, 30))

    def test_a_file_that_is_lost_between_two_jobs(self, tmp_path):
        (folder := tmp_path / "folder").mkdir()
        first, second, late = (runner(checkpoint=folder / "run") for _ in range(3))
        first.run(MockJob(), "mock"), second.run(MockJob(), "mock")
        (folder / "run").write_text("my thesis")
        job = MockJob(seed=2)
        with pytest.warns(RuntimeWarning, match="not a checkpoint"):
            assert first.run(job, "mock").tolist() == job.expected()
        assert (folder / "run").read_text() == "my thesis"
        (folder / "run").unlink(), folder.rmdir()
        with pytest.warns(RuntimeWarning, match="No such file"):
            assert second.run(job, "mock").tolist() == job.expected()
        with pytest.raises(OSError, match="cannot write the checkpoint"):
            late.run(job, "mock")


def failing(function, number, when):
    """Return a function whose calls fail, if ``when`` says so of their count from 0."""
    calls = itertools.count()

    def flaky(*arguments):
        if when(next(calls)):
            raise OSError(number, os.strerror(number))
        return function(*arguments)

    return flaky


class TestExecutors:
    def test_threads_share_the_job(self, log):
        job = MockJob(500, log=log)
        with ThreadPoolExecutor(3) as pool:
            assert solve(job, executor=pool) == job.expected()
        assert job.logged("unpickled") == []

    @pytest.mark.parametrize("method", ["fork", "spawn"])
    def test_each_process_gets_the_job_once(self, method, tmp_path, monkeypatch):
        (scratch := tmp_path / "scratch").mkdir()
        monkeypatch.setattr("tempfile.tempdir", str(scratch))
        with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
            for seed in range(5):
                job = MockJob(200, seed=seed, log=str(tmp_path / f"log{seed}"))
                assert solve(job, executor=pool) == job.expected()
                loads = job.logged("unpickled")
                assert len(loads) == len(set(loads)) > 0
                assert sorted(job.logged("unit")) == list(range(200))
            with pytest.raises(ZeroDivisionError, match="unit 7"):
                solve(MockJob(failing=7), executor=pool)
        assert not list(scratch.glob("sage_gehrhart*"))

    def test_workers_that_cannot_see_our_files(self, log, monkeypatch):
        monkeypatch.setattr(worker, "_read", lambda parcel: None)
        job = MockJob(200, log=log)
        with ProcessPoolExecutor(2, FORK) as pool:
            assert solve(job, executor=pool) == job.expected()
        assert 1 <= len(job.logged("unpickled")) <= 2

    def test_a_worker_unpickles_only_the_file_it_was_promised(self, path):
        path.write_bytes(b"something else")
        parcel = worker.Parcel(str(path), sha256(b"the job").digest())
        assert worker.run_batch("unknown", [0], parcel) is None

    def test_a_million_units_come_in_batches(self):
        class Counting(MockJob):
            def run(self, unit, stop):
                if unit == 20000:
                    raise ZeroDivisionError
                return super().run(unit, stop)

        batches = []
        with pytest.raises(ZeroDivisionError):
            solve(Counting(10**6), executor=Immediate(lambda b: batches.append(b) or b), threads=1)
        assert len(batches) < 100

    def test_resuming_on_an_executor(self, path, log):
        job = MockJob(log=log)
        save_in_steps(job, path, 12)
        with ThreadPoolExecutor(2) as pool:
            assert solve(job, checkpoint=path, executor=pool) == job.expected()
        assert sorted(job.logged("unit")) == list(range(12, 30))

    def test_interruption_cancels_the_rest(self, log):
        job = MockJob(pause=600, log=log)
        with ThreadPoolExecutor(2) as pool:
            interrupt(job, executor=pool)
            assert sorted(job.logged("stopped")) == [0, 1]
        assert sorted(job.logged("unit")) == [0, 1]

    @pytest.mark.parametrize(
        "spoil",
        [
            lambda b: Block(b.row, b.column, -b.values),
            lambda b: Block(b.row, b.column, b.values + 2**50),
            lambda b: Block(b.row, b.column, b.values / 1),
            lambda b: Block(-1, b.column, b.values),
            lambda b: Block(b.row, 2, b.values),
        ],
    )
    def test_a_malformed_block_is_an_error(self, spoil):
        executor = Immediate(lambda batch: batch._replace(block=spoil(batch.block)))
        with pytest.raises(ArithmeticError, match="faulty"):
            solve(MockJob(), executor=executor)
