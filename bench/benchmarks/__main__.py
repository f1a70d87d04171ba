import sys
from collections.abc import Callable, Iterator
from functools import partial

from ...instances import InputError
from ..running.machine import describe_machine
from . import (
    fewest,
    limits,
    operators,
    overhead,
    proofs,
    quality,
    rules,
    scale,
    spectrum,
    speed,
    years,
)

BENCHMARKS: dict[str, Callable[[], Iterator[str]]] = {
    "speed": speed.against_baseline,
    "bounds": quality.bounds,
    "paper": quality.paper_heuristics,
    "exact": quality.exact_on_the_paper,
    "one-core": proofs.paper_on_one_core,
    "generated": proofs.generated_on_one_core,
    "highs": proofs.against_highs,
    "gap": proofs.whose_gap,
    "unseen": quality.exact_on_unseen,
    "heuristics": quality.heuristics,
    "baselines": quality.baselines,
    "hard": quality.hard_cells,
    "loose": quality.loose_cells,
    "fewest": fewest.on_the_catalogue,
    "bidirectional": rules.bidirectional,
    "disjoint": rules.disjoint_paths,
    "conus": rules.conus,
    "upgrades": rules.conus_upgrades,
    "lit": rules.lit_bounds,
    "values": spectrum.values_by_request,
    "values-by-pair": spectrum.values_by_pair,
    "slots": spectrum.fewest_slots,
    "restoration": spectrum.restoration,
    "modulations": spectrum.overloaded,
    "narrow": spectrum.narrow_bands,
    "tight": spectrum.tight_cells,
    "operator": partial(operators.operator_cells, 10),
    "operator-60": partial(operators.operator_cells, 60),
    "operator-unseen": operators.unseen_cells,
    "six-modes": operators.six_modes,
    "moves": spectrum.wide_move_on_a_fixed_grid,
    "shortening": scale.shortening,
    "years": years.room_for_next_year,
    "limits": limits.time_limit_and_ctrl_c,
    "fewest-limits": limits.fewest_on_time,
    "large": scale.large_cells,
    "huge": scale.huge_network,
    "growth": scale.time_per_start,
    "start-up": overhead.start_up,
    "study": overhead.study,
    "loading": overhead.loading,
}

if __name__ == "__main__":
    if not sys.argv[1:] or not BENCHMARKS.keys() >= set(sys.argv[1:]):
        sys.exit(f"usage: python -m {__package__} {{{' | '.join(BENCHMARKS)}}}...")
    print("{processor}, {cores} cores, {system}".format(**describe_machine()))
    for name in sys.argv[1:]:
        print(f"\n== {name}")
        try:
            for line in BENCHMARKS[name]():
                print(line, flush=True)
        except InputError as error:
            sys.exit(f"error: {error}")
