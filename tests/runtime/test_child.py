"""A child's reply arrives whole, whatever is printed or signalled meanwhile."""

import runpy

import pytest

from sage_gehrhart._runtime.child import Child

PROGRAM = """
import _thread, os, time

def squares(count):
    return [i * i for i in range(count)]

def chatter():
    while True:
        os.write(1, b"out" * 100)
        os.write(2, b"err" * 100)

def noisy_squares(count):
    _thread.start_new_thread(chatter, ())
    time.sleep(0.01)
    return squares(count)

def complain(lines):
    for _ in range(lines):
        os.write(2, b"a warning\\n")
    raise ValueError("the last word")
"""


@pytest.fixture
def start(tmp_path):
    (path := tmp_path / "program.py").write_text(PROGRAM)
    functions = runpy.run_path(str(path))
    return lambda name, *arguments: Child(functions[name], arguments, "the work")


def finish(child):
    while not child.wait(1):
        pass
    return child.result()


def test_signals_that_come_as_the_work_ends(start):
    for _ in range(30):
        child = start("squares", 4)
        while not child.wait(0):
            child.pause()
            child.resume()
        assert child.result() == [0, 1, 4, 9]


def test_what_the_work_prints_stays_out_of_its_reply(start):
    assert finish(start("noisy_squares", 10**5)) == [i * i for i in range(10**5)]


@pytest.mark.parametrize("lines", [0, 10**5])
def test_a_failure_keeps_its_last_words(start, lines):
    with pytest.raises(RuntimeError, match=r"the work failed: .*ValueError: the last word$"):
        finish(start("complain", lines))
