"""The settings of the search. All amounts are in requests: a lightpath counts about 1."""

from typing import NamedTuple


class Regime(NamedTuple):
    """A lightpath is worth min(cap, its pair's cheapest cost + premium + the pair's bonus).

    So a long one may push out several short ones, which then find room more easily.
    """

    hot: float  # the temperature at a cooling's start
    cold: float
    first_premium: float
    last_premium: float
    cap: float
    thrift: float  # what the cap loses for each unit of cost
    bump: float  # what a pair's bonus gains each time that it is drawn, still waiting
    memory: float  # the share of the bonus that 20,000 moves leave
    detour: float  # what a lightpath loses for each unit of cost above the cheapest
    slack: float  # the mean of how much dearer than the cheapest a route may be
    hop_cost: float  # of a route of mean length, so that unpriced arcs are not wasted either
    rerouting: float  # the share of moves that are given to accepted requests
    appeal: float  # how strongly cheap requests are preferred in the draw
    feedback: float  # how fast full resources get dearer, and the others cheaper
    quench: float  # the last share of a cooling, in which every lightpath comes to be worth the cap


# Some requests must stay out, and the prices say which: plain annealing does best.
SCARCE = Regime(
    hot=0.14,
    cold=0.025,
    first_premium=0.08,
    last_premium=0.18,
    cap=1.0,
    thrift=0.0,
    bump=8e-5,
    memory=0.996,
    detour=2.5,
    slack=0.08,
    hop_cost=0.055,
    rerouting=0.08,
    appeal=7.0,
    feedback=0.0,
    quench=0.05,
)
# The same on one wavelength, where a lightpath can only make way by taking another route.
SINGLE = SCARCE._replace(hot=0.32, cold=0.09, rerouting=0.3)
# As SCARCE, near the bound. It is colder, and follows the prices more closely. With fixed prices
# the last few requests stay out: many moves tie, and nothing leads the free channels together.
CLOSE = SCARCE._replace(
    hot=0.06,
    cold=0.018,
    first_premium=0.095,
    last_premium=0.12,
    bump=2.5e-4,
    detour=5.5,
    slack=0.12,
    hop_cost=0.012,
    rerouting=0.17,
    feedback=0.002,
)
# Near the bound too: a lightpath that costs nearly a whole request counts for less. It closes
# cells in which CLOSE ends one short, and the other way round.
FRUGAL = CLOSE._replace(
    hot=0.084,
    cold=0.01,
    first_premium=0.06,
    last_premium=0.056,
    thrift=0.23,
    bump=1.2e-4,
    detour=9.0,
    slack=0.16,
    rerouting=0.14,
)
# For the last request or two: those that stay out gain worth quickly.
INSISTENT = FRUGAL._replace(bump=0.002)
# All may fit: a request that stays out gains worth until it gets in, whatever it pushes out.
AMPLE = Regime(
    hot=0.035,
    cold=0.018,
    first_premium=0.06,
    last_premium=0.1,
    cap=3.0,
    thrift=0.05,
    bump=0.005,
    memory=0.93,
    detour=1.0,
    slack=0.06,
    hop_cost=0.14,
    rerouting=0.1,
    appeal=3.5,
    feedback=0.0,
    quench=0.03,
)
# The same where routes are long. Each hop is then cheap, so less slack allows the same detours,
# and a request that forces its way in upsets more. It takes turns with AMPLE, which is the one
# to find room for a request that needs a long way round.
AMPLE_AND_LONG = AMPLE._replace(bump=0.0015, slack=0.025)
