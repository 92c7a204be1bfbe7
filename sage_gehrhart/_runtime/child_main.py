"""
The program of a child process: it calls one function, and ends with whoever started it.

It is run by its path and without site-packages, so that it starts in milliseconds. The function
runs in a fork. The first process passes signals on, because compiled code that holds the
interpreter's lock, or is paused, could not notice that the parent has died. It also takes what the
fork prints, which would spoil the reply, and shows the end of that after a failure.
"""

import marshal
import os
import resource
import select
import sys

#: The output ends with the reply, its length in eight bytes, and this mark.
MARK = b"\xffreply\xff"
#: So many bytes of what was printed last go into an error's text.
LAST_WORDS = 300
_SIGKILL = 9


def _confine(room: int) -> None:
    """Make allocations fail after ``room`` more bytes, and be killed first if memory runs out."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        with open("/proc/self/statm", "rb") as sizes:
            limit = room + int(sizes.read().split()[5]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY or limit < soft:
            resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))
        with open("/proc/self/oom_score_adj", "wb", buffering=0) as file:
            file.write(b"1000")
    except OSError:  # Only Linux has these files.
        pass


def _work(printed: int, path: str, name: str, arguments: tuple[object, ...]) -> None:
    channel = os.dup(1)
    os.dup2(printed, 1)
    os.dup2(printed, 2)
    names: dict[str, object] = {"__name__": "child"}
    with open(path, "rb") as file:
        exec(compile(file.read(), path, "exec"), names)
    function = names[name]
    assert callable(function)
    reply = marshal.dumps(function(*arguments))
    with open(channel, "wb") as output:
        output.write(reply)
        output.write(len(reply).to_bytes(8, "little") + MARK)


def _relay(worker: int, printed: int) -> bytes:
    """
    Send the signals whose numbers come on standard input, and the last one when it closes.

    Return the worker's last words once it ends. Its number is its own until it is waited for.
    """
    said = b""
    while True:
        if printed in (ready := select.select([0, printed], [], [])[0]):
            if not (piece := os.read(printed, 1 << 16)):
                return said
            said = (said + piece)[-LAST_WORDS:]
        if 0 in ready:
            if not (number := os.read(0, 1)):
                os.kill(worker, _SIGKILL)
                return said
            os.kill(worker, number[0])


def _read(size: int) -> bytes:
    data = bytearray()
    while len(data) < size:
        if not (piece := os.read(0, min(size - len(data), 1 << 20))):
            os._exit(1)
        data += piece
    return bytes(data)


def _main() -> None:
    folders, room, *call = marshal.loads(_read(int.from_bytes(_read(8), "little")))
    sys.path[:] = folders
    reading, writing = os.pipe()
    if worker := os.fork():
        os.close(writing)
        said = _relay(worker, reading)
        if status := os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1]):
            os.write(2, said)
        os._exit(128 - status if status < 0 else status)
    os.close(reading)
    try:
        _confine(room)
        _work(writing, *call)
    except BaseException as error:
        os.write(2, f"\n{type(error).__name__}: {error}".encode())
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    _main()
