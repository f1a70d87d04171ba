"""Free channels as bits: [word, arc], with a bit for each of the word's 64 wavelengths or slots."""

import numpy as np

from .jit import ALL, NONE, ONE, Array, Mask, bit, kernel, span, step
from .network import Network


def open_channels(network: Network, wavelengths: int) -> Array:
    """The bits of the channels that exist and are not lit."""
    sizes = (min(64, wavelengths - first) for first in range(0, wavelengths, 64))
    words = np.array([2**size - 1 for size in sizes], np.uint64)
    masks = np.repeat(words[:, None], len(network.tail), axis=1)
    arc, wavelength = network.closed.T
    close_channels(network, masks, arc, wavelength)
    return masks


def close_channels(network: Network, masks: Array, arc: Array, wavelength: Array) -> None:
    """Clears the bit of each arc's wavelength, on its twin too."""
    for way in (arc, network.twin[arc]):
        np.bitwise_and.at(masks, (wavelength >> 6, way), ~(ONE << (wavelength & 63).astype("u8")))


@step
def first_slots(free: Array, word: int, arc: int, width: int) -> Mask:
    """The word's slots from which `width` are free: the bits, ANDed with themselves shifted."""
    if width == 1:
        return free[word, arc]
    found = ALL
    while width > 0 and found != NONE:
        if word == len(free):
            return NONE
        low = free[word, arc]
        high = free[word + 1, arc] if word + 1 < len(free) else NONE
        covered = 1
        wanted = min(width, 64)
        while covered < wanted:
            shift = min(covered, wanted - covered)
            low &= low >> np.uint64(shift) | high << np.uint64(64 - shift)
            high &= high >> np.uint64(shift)
            covered += shift
        found &= low
        word += 1
        width -= 64
    return found


@step
def flip(twins: Array, free: Array, arc: int, first: int, width: int) -> None:
    """Takes these slots if they are free, and frees them if they are taken."""
    twin = twins[arc]
    for slot in span(first, first + width):
        word = slot >> np.uint64(6)
        mask = bit(slot & np.uint64(63))
        free[word, arc] ^= mask
        free[word, twin] ^= mask if twin != arc else NONE


@kernel  # not a step: inlined, it slows the decoder on instances that never come here
def flip_route(twins: Array, free: Array, route: Array, first: int, width: int) -> None:
    for arc in route:
        flip(twins, free, arc, first, width)
