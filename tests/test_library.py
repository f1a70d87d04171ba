"""`import maxrwa` is enough, and the library forgives what it can."""

import inspect
import pickle
import subprocess
import sys

import pytest

import maxrwa
from maxrwa import bench, heuristics, instances, models
from maxrwa.instances import InputError

RING = instances.generate("ring", 4)
PUBLIC = {
    name: getattr(package, name)
    for package in (instances, heuristics, models, bench)
    for name in package.__all__
    if inspect.isfunction(getattr(package, name))
}


def test_the_import_loads_nothing_of_ours_or_of_a_dependency():
    script = "import sys; before = {*sys.modules}; import maxrwa; print(*{*sys.modules} - before)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [m for m in loaded if m.partition(".")[0] not in sys.stdlib_module_names] == ["maxrwa"]


def test_its_names_are_those_of_the_packages(cli):
    assert maxrwa.Instance is instances.Instance
    for name in set(maxrwa.__all__) - {"Instance", "__version__"}:
        assert getattr(maxrwa, name) is PUBLIC[name]
    assert cli("--version").out == f"maxrwa {maxrwa.__version__}\n"
    assert {*maxrwa.__all__, "bench"} <= set(dir(maxrwa))
    assert not hasattr(maxrwa, "slove")


def test_a_package_needs_no_import_of_its_own():
    script = "import maxrwa; print(maxrwa.instances.generate('ring', 3).name)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "ring-3\n"


def test_the_package_is_the_command_too():
    assert b"reproduce" in subprocess.check_output([sys.executable, "-m", "maxrwa", "--help"])


def taking(parameter):
    return [name for name, f in PUBLIC.items() if parameter in inspect.signature(f).parameters]


@pytest.mark.parametrize("name", taking("instance"))
def test_wherever_an_instance_is_taken_so_is_its_file(folder, name):
    instances.save_instance(RING, "ring.json")
    result = maxrwa.solve(RING, 2)
    suffix = ".lp" if name == "export_ilp" else ".json"
    at_hand = {"wavelengths": 2, "solution": result, "result": result, "path": f"out{suffix}"}
    parameters = inspect.signature(PUBLIC[name]).parameters
    arguments = {key: value for key, value in at_hand.items() if key in parameters}
    if name in heuristics.__all__:
        arguments["iterations"] = 1
    for given in ("ring.json", folder / "ring.json"):
        returned = PUBLIC[name](instance=given, **arguments)
        assert getattr(returned, "fingerprint", RING.fingerprint) == RING.fingerprint
    with pytest.raises(InputError, match="nearest: 'sun'"):
        PUBLIC[name](instance="sunn", **arguments)
    with pytest.raises(InputError, match="expected an instance's name or file"):
        PUBLIC[name](instance=RING.to_networkx(), **arguments)


def test_a_name_from_the_catalogue_is_enough_to_prove_an_optimum(folder):
    result = maxrwa.solve("sun", 3)
    instances.save_result(result, "r.json")
    assert maxrwa.verify("sun", result).optimal and maxrwa.verify("sun", "r.json").optimal
    assert result.certificate.bound("sun", 3) == result.accepted
    assert not maxrwa.verify("nobel-us", result)
    assert maxrwa.fewest("sun").wavelengths == 59


def test_an_instances_own_file_is_not_written_over(folder):
    instances.save_instance(RING, "ring.json")
    with pytest.raises(InputError, match="overwrite the input"):
        instances.save_result(maxrwa.solve(RING, 1), "ring.json", "ring.json")


@pytest.mark.parametrize(
    ("call", "right"),
    [
        (lambda: maxrwa.solve(RING, 1, time_limt=1), "time_limit"),
        (lambda: maxrwa.solve(RING, wavelenghts=1), "wavelengths"),
        (lambda: maxrwa.solve(RING, 1, "brkga", populaton=9), "population"),
        (lambda: maxrwa.solve(RING, 1, lambda *_, **__: [], sead=1), "seed"),
        (lambda: maxrwa.solve(RING, objective="fewest", job=1), "jobs"),
        (lambda: maxrwa.fewest(RING, timelimit=1), "time_limit"),
        (lambda: maxrwa.run_study(RING, 1, seed=3), "seeds"),
        (lambda: maxrwa.load_instance("sun", raech=3), "reach"),
        (lambda: maxrwa.verify(RING, [], wavelength=3), "wavelengths"),
        (lambda: maxrwa.Instance("ab", [], [], length=[]), "lengths"),
        (lambda: RING.replace(bidirectonal=True), "bidirectional"),
        (lambda: heuristics.ms_rpt(RING, 1, iteration=3), "iterations"),
        (lambda: models.exact(RING, 1, warmstart=None), "warm_start"),
        (lambda: models.upgrades(RING, 1, tops=3), "top"),
    ],
)
def test_a_misspelt_parameter_gets_the_nearest_name(call, right):
    with pytest.raises(InputError, match=f"has no parameter .*; nearest: '{right}'") as caught:
        call()
    assert isinstance(caught.value, TypeError) and "__init__" not in str(caught.value)


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_function_can_be_sent_to_another_process(name):
    assert pickle.loads(pickle.dumps(PUBLIC[name])) is PUBLIC[name]


def test_a_report_says_what_it_holds():
    def broken(*_, **__):
        raise ValueError

    report = maxrwa.run_study(RING, range(1, 8), ["ksp-ff", broken], jobs=1)
    assert repr(report) == (
        "<Report: 14 runs (7 failed) of ksp-ff, broken on ring-4 at W = 1, 2, 3, 4, 5 and 2 more; "
        "print it, or see .table() and .figures()>"
    )
