"""How a search starts, and which kernels it must have ready."""

from ...instances import Demand, Instance, Mode
from ...instances.checker.bounds import prepare_checks
from ...instances.problem.demand_table import distinct
from ...instances.problem.instance import demand_table, reach_of
from ..engine.dijkstra import seek_costs_once
from ..engine.fractional import price_and_route_once, rounds_within
from ..engine.rehearsal import Work, rehearse, rehearse_apart
from ..engine.run import Run
from ..engine.shortening import shorten_nothing
from ..greedy.multistart import start_greedily
from .chains import Chain, guidance_for, pricing_seconds
from .guidance import Guidance
from .parameters import DEFAULTS, Parameters

_QUICK_TO_PRICE = 200_000  # nodes × arcs
_SHARED_WORK = price_and_route_once, seek_costs_once, shorten_nothing


def start_search(run: Run, parameters: Parameters = DEFAULTS) -> Guidance:
    """The prices, and a first solution. Where they take too long, a greedy one comes before."""
    if _is_slow_to_price(run.instance) and rounds_within(run.network, pricing_seconds(run), 2) < 2:
        start_greedily(run)
    guidance = guidance_for(run, parameters)
    run.offer(guidance.first_solution(run.network, run.wavelengths))
    return guidance


def _is_slow_to_price(instance: Instance) -> bool:
    return len(instance.nodes) * len(instance.arcs) > _QUICK_TO_PRICE


def rehearse_search(instance: Instance) -> None:
    """For a run that begins with `start_search`."""
    rehearse_moves(instance, start_greedily if _is_slow_to_price(instance) else None)


def rehearse_moves(instance: Instance, start: Work | None = None) -> None:
    """The moves that suit the instance, and meanwhile the start and all else that they need."""
    has_modes = instance.flex_grid or reach_of(instance).is_set_by_modes
    others = [work for work in (start, *_SHARED_WORK) if work]
    rehearse_apart(_one_wide_round if has_modes else _one_round, others)
    every = distinct(demand_table(instance).modes)
    if has_modes and all(modes[0].slots == 1 for modes in every if modes):
        rehearse(_one_round)  # it may prove to be a fixed grid
    prepare_checks(instance)


def _one_round(run: Run) -> None:
    """With no time for prices, so that the other process alone compiles what they need."""
    guidance = Guidance(run.network, run.wavelengths, DEFAULTS, None, 0, run.halt)
    run.offer(guidance.first_solution(run.network, run.wavelengths))
    Chain(run, guidance, rounds=1).run()


def _one_wide_round(narrow: Run) -> None:
    run = Run(narrow.instance.replace(demands=[Demand(0, 2, modes=[Mode(2)])]), 2, narrow.settings)
    _one_round(run)
