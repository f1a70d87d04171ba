from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrwa.instances import Certificate, Instance, Solution, load_instance, load_solution, verify
from maxrwa.models import exact
from support import SAMPLES, brute_force, conflict_ring, needs_samples, tiny_instances

LINE = Instance(
    "abc", [("a", "b"), ("b", "a"), ("b", "c"), ("b", "c")], {("a", "c"): 2, ("b", "c"): 2}
)


def lightpaths(*texts):
    return [(list(text[:-1]), int(text[-1])) for text in texts]


def test_parallel_fibres_share_a_wavelength():
    verdict = verify(LINE, lightpaths("abc0", "bc0"), 1)
    assert (verdict.valid, verdict.accepted, verdict.optimal) == (True, 2, False)


@pytest.mark.parametrize(
    ("texts", "violation"),
    [
        (["abc1", "abc1"], "lightpaths 0, 1 clash on arc 'a' -> 'b', wavelength 1 (1 fibre)"),
        (["abc0", "bc0", "bc0"], "0, 1, 2 clash on arc 'b' -> 'c', wavelength 0 (2 fibres)"),
        (["ac0"], "lightpath 0 uses the missing arc 'a' -> 'c'"),
        (["bc0", "bc1", "bc1"], "pair 'b' -> 'c' is served 3 times but requested 2 times"),
        (["ab0"], "served 1 time but requested 0 times"),
        (["bc2"], "wavelength 2, outside 0 to 1"),
        (["bx0"], "unknown node 'x'"),
        (["b0"], "fewer than two nodes"),
        (["babc0"], "visits node 'b' twice"),
    ],
)
def test_names_each_violation(texts, violation):
    (found,) = verify(LINE, lightpaths(*texts), 2).violations
    assert violation in found


@needs_samples
@pytest.mark.parametrize(("name", "wavelengths"), [("NSF.1", 22), ("ATT", 20), ("Finland", 46)])
def test_published_solutions_pass_and_their_corruptions_fail(name, wavelengths):
    instance = load_instance(name)
    good = list(load_solution(SAMPLES / "published-solutions" / f"{name}.json"))
    assert verify(instance, good, wavelengths).optimal
    index, (path, w) = next((i, p) for i, p in enumerate(good) if len(p.path) > 3)
    others = good[:index] + good[index + 1 :]
    corruptions = {
        "clash": ([(p, 0) for p, _ in good], wavelengths),
        "missing arc": ([*others, ((path[0], path[-1]), w)], wavelengths),
        "is served": ([*good, (path, wavelengths)], wavelengths + 1),
        "outside": ([*others, (path, -1)], wavelengths),
        "unknown node": ([*others, ((*path, 999), w)], wavelengths),
    }
    for word, (corrupt, count) in corruptions.items():
        assert word in " ".join(verify(instance, corrupt, count).violations)


@given(tiny_instances(), st.integers(1, 2), st.integers(1, 12), st.data())
def test_no_price_list_gives_a_bound_below_the_optimum(instance, wavelengths, scale, data):
    prices = tuple((*arc, data.draw(st.integers(0, 15))) for arc in sorted(set(instance.arcs)))
    assert Certificate(scale, prices).bound(instance, wavelengths) >= brute_force(
        instance, wavelengths
    )


def test_the_bound_counts_each_parallel_fibre():
    assert Certificate(10, (("b", "c", 10),)).bound(LINE, 1) == 2
    assert Certificate(10, (("a", "b", 5),)).bound(LINE, 1) == (5 + 2 * 5 + 2 * 10) // 10


@pytest.mark.parametrize(
    ("certificate", "violation"),
    [
        (Certificate(10), "proves only 4"),
        (Certificate(10, (("b", "c", 3),)), "proves only 3"),
        (Certificate(10, (("b", "c", 10), ("b", "a", -10))), "not a whole number"),
        (Certificate(10, (("b", "c", 10.0),)), "not a whole number"),
        (Certificate(10, (("b", "c", 10), ("b", "c", 10))), "two prices"),
        (Certificate(10, (("a", "c", 10),)), "no such arc"),
        (Certificate(0), "scale"),
        (None, "proves only 4"),
    ],
)
def test_rejects_a_tampered_certificate(certificate, violation):
    result = exact(LINE, 1)
    assert verify(LINE, result).optimal
    verdict = verify(LINE, replace(result, certificate=certificate))
    assert not verdict.optimal
    assert violation in " ".join(verdict.violations)


@given(tiny_instances(), st.integers(1, 2))
def test_rejects_a_false_claim_of_optimality(instance, wavelengths):
    result = exact(instance, wavelengths)
    if result.accepted:
        worse = replace(result, solution=Solution(result.lightpaths[1:]))
        for bound in ("certified_bound", "solver_bound"):
            lying = replace(worse, **{bound: worse.accepted})
            assert lying.status == "optimal"
            assert not verify(instance, lying).valid


def test_a_solvers_bound_is_never_called_proven():
    ring = conflict_ring()
    verdict = verify(ring, exact(ring, 2))
    assert (verdict.valid, verdict.optimal, verdict.upper_bound) == (True, False, 5)
    assert "proven gap: at most 1" in str(verdict)
    assert "not checked" in str(verdict)
