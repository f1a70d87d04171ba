"""Seeded rings, grids, tori and random networks."""

import math
import random
import re

from ..errors import InputError, nearest, quoted
from ..keywords import checks_keywords
from ..limits import MAX_ARCS, MAX_NODES, check_positive, check_size, check_whole
from ..options import Mix, SpectrumOptions
from ..problem.demands import Demands, demands_for
from ..problem.graphs import both_ways
from ..problem.instance import Instance
from .mixes import with_mixes
from .traffic import make_traffic

KINDS = ("ring", "grid", "torus", "random")

_LATTICES = ("grid", "torus")
Link = tuple[int, int]


@checks_keywords
def generate(
    kind: str,
    size: int | str,
    *,
    degree: float = 3.0,
    traffic: str = "all-pairs",
    requests: int | None = None,
    seed: int = 0,
    widths: Mix | None = None,
    values: Mix | None = None,
) -> Instance:
    """A connected network whose links are a fibre each way, with traffic.

    Parameters:
        kind: "ring", "grid", "torus" or "random".
        size: The number of nodes; for a grid or torus "ROWSxCOLUMNS", or one side of a square.
        degree: A random network's mean degree.
        traffic: "all-pairs", "uniform" or "gravity".
        requests: Of uniform or gravity traffic. Default: the number of ordered pairs.
        seed: For the links and the traffic.
        widths, values: Draw these for each request, as `load_instance` does.

    Returns:
        The `Instance`, with nodes numbered from 0.
    """
    if kind not in KINDS:
        raise InputError(f"unknown kind of network {quoted(kind)}{nearest(kind, KINDS)}")
    rows, columns = _sides(kind, size)
    count = check_whole(rows * columns, "the number of nodes", 2, MAX_NODES)
    seed = check_whole(seed, "the seed", 0)
    if kind == "random":
        links = _random_links(count, check_positive(degree, "the degree"), seed)
    else:
        links = _lattice_links(rows, columns, wrap=kind != "grid")

    counts = make_traffic(traffic, range(count), links, requests, seed)
    mixes = SpectrumOptions(widths=widths, values=values).mixes
    demands: Demands = with_mixes(demands_for(counts), mixes, seed) if mixes else counts

    name = f"{kind}-{rows}x{columns}" if kind in _LATTICES else f"{kind}-{count}"
    if kind == "random" or traffic != "all-pairs" or mixes:
        name += f"-seed{seed}"
    positions = _positions(kind, count, columns)
    return Instance(range(count), both_ways(links), demands, name=name, positions=positions)


def _sides(kind: str, size: int | str) -> tuple[int, int]:
    """The rows and columns. Only a lattice has more than one row."""
    is_lattice = kind in _LATTICES
    sides = re.fullmatch(r"([0-9]{1,9})(?:[xX×]([0-9]{1,9}))?", str(size))
    if not sides or (sides[2] and not is_lattice):
        example = "4x5" if is_lattice else "12"
        raise InputError(f"the size of a {kind} network looks like {example}, not {quoted(size)}")
    rows = int(sides[1]) if is_lattice else 1
    return rows, int(sides[2] or sides[1])


def _positions(kind: str, nodes: int, columns: int) -> dict[int, tuple[float, float]]:
    if kind in _LATTICES:
        return {node: (node % columns, node // columns) for node in range(nodes)}
    if kind == "ring":
        angles = {node: math.tau * node / nodes for node in range(nodes)}
        return {node: (round(math.cos(a), 6), round(math.sin(a), 6)) for node, a in angles.items()}
    return {}


def _lattice_links(rows: int, columns: int, wrap: bool) -> list[Link]:
    links = []
    for node in range(rows * columns):
        row, column = divmod(node, columns)
        # A side of two nodes is joined once, not also the other way round.
        if column + 1 < columns or (wrap and columns > 2):
            links.append((node, row * columns + (column + 1) % columns))
        if row + 1 < rows or (wrap and rows > 2):
            links.append((node, (row + 1) % rows * columns + column))
    return links


def _random_links(nodes: int, degree: float, seed: int) -> list[Link]:
    """A random tree, so that it is connected, and further links drawn uniformly."""
    wanted = min(round(nodes * min(degree, nodes) / 2), nodes * (nodes - 1) // 2)
    check_size(2 * wanted, MAX_ARCS, "arcs")
    draw = random.Random(f"links {seed}").random
    links = {(int(draw() * node), node) for node in range(1, nodes)}
    while len(links) < wanted:
        first, second = sorted((int(draw() * nodes), int(draw() * nodes)))
        if first != second:
            links.add((first, second))
    return sorted(links)
