"""The code that a proof rests on, the tests that guard it, and some faults written by hand."""

SOURCES = [
    # The checker
    "instances/verifier.py",
    "instances/checker/verification.py",
    "instances/checker/claims.py",
    "instances/checker/tracing.py",
    "instances/checker/violations.py",
    "instances/checker/serving.py",
    "instances/checker/room.py",
    "instances/checker/bundles.py",
    "instances/checker/fibre_use.py",
    "instances/checker/fibre_choice.py",
    # The certificate
    "instances/certificate.py",
    "instances/checker/bounds.py",
    "instances/checker/pricing.py",
    "instances/checker/checked_prices.py",
    # What the checker shares with the methods
    "instances/problem/demand_table.py",
    "instances/problem/distances.py",
    "instances/problem/goal_search.py",
    "instances/problem/fibres.py",
    "instances/problem/reach.py",
    "instances/problem/terms.py",
    "instances/problem/totals.py",
    # The stages that give a bound
    "models/formulations/near_cheapest.py",
    "models/formulations/packing_ilp.py",
    "models/formulations/route_ilp.py",
    "models/stages/proof.py",
    "models/stages/solver_calls.py",
    "models/stages/certificates/lp_duals.py",
    "models/stages/certificates/whole_prices.py",
    "models/stages/fewest/lower_bound.py",
    "models/stages/solver_bounds/all_lightpaths.py",
    "models/stages/solver_bounds/arc_flows.py",
    "models/stages/solver_bounds/whole_routes.py",
]

# Of these files, only the functions that decide a bound.
PARTS = {
    "models/stages/turns.py": [
        "can_bound_by_fibre",
        "_stages_that_pay",
        "_can_take_whole_routes",
        "_can_list_all_lightpaths",
    ],
    "models/stages/fewest/descent.py": ["_prove"],
    "models/formulations/configurations.py": [
        "alike_wavelengths",
        "solve_configurations",
        "_price_all",
    ],
    "models/highs/solver.py": ["branch", "report", "dual_bound", "whole_bound"],
    "models/methods/upgrades.py": ["begin", "_learn_from", "_lower", "with_one_more"],
}

# These were written for the purpose, and are tried first.
AIMED_TESTS = [
    "tests/instances/test_verdicts.py",
    "tests/instances/test_tracing.py",
    "tests/instances/test_pricing.py",
    "tests/instances/test_fibre_choice.py",
    "tests/models/test_bounding_stages.py",
    "tests/models/test_proof.py",
]
TESTS = [
    *AIMED_TESTS,
    "tests/instances/test_verifier.py",
    "tests/instances/test_demands.py",
    "tests/models/test_channel_prices.py",
    "tests/models/test_fewest.py",
    "tests/models/test_five_rules.py",
    "tests/models/test_methods.py",
    "tests/models/test_parallel_fibres.py",
    "tests/models/test_planning.py",
    "tests/models/test_rules.py",
    "tests/models/test_rounded_selection.py",
    "tests/models/test_upgrades.py",
]

# (file, the code, its faulty form): slips that no operator makes.
FAULTS = [
    (
        "models/formulations/near_cheapest.py",
        "cheapest + gap + _ROUNDING",
        "cheapest + gap / 2 + _ROUNDING",
    ),
    (
        "models/formulations/near_cheapest.py",
        "_MOST_STEPS:\n                    raise Incomplete",
        "_MOST_STEPS:\n                    return",
    ),
    (
        "models/formulations/near_cheapest.py",
        "requests.sum():\n                raise Incomplete",
        "requests.sum():\n                return",
    ),
    (
        "models/stages/solver_bounds/all_lightpaths.py",
        "islice(others, MOST_LISTED + 1)",
        "islice(others, MOST_LISTED)",
    ),
    (
        "models/stages/solver_bounds/whole_routes.py",
        "islice(routes, MOST_LISTED + 1)",
        "islice(routes, MOST_LISTED)",
    ),
    ("models/formulations/route_ilp.py", "max(bound, problem.better - 1)", "bound"),
    ("instances/checker/pricing.py", "self._dearest + slots * sum(", "self._dearest + sum("),
    ("instances/checker/pricing.py", "math.ceil(self.unit", "math.floor(self.unit"),
    (
        "instances/checker/pricing.py",
        "if is_open else self._dearest",
        "if is_open else self._certificate.scale",
    ),
    ("instances/checker/serving.py", "<= to_metres(reach))", "<= to_metres(reach) + 400)"),
    ("instances/problem/terms.py", "min(to_metres(mode.reach), longest)", "to_metres(mode.reach)"),
    ("instances/checker/claims.py", "if claims.value not in (None, value):", "if False:"),
]
