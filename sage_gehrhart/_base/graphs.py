"""Connected components, for sets that are held as the bits of an integer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator


def bits_of(elements: Iterable[int]) -> int:
    """Return the set of distinct elements."""
    return sum(1 << i for i in elements)


def members(bits: int) -> Iterator[int]:
    """Yield the elements in increasing order."""
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def components(sets: Iterable[int]) -> list[int]:
    """Unite the nonempty sets that overlap, directly or by way of others."""
    found: list[int] = []
    for bits in filter(None, sets):
        joined = bits | sum([other for other in found if other & bits])
        found = [*[other for other in found if not other & bits], joined]
    return found
