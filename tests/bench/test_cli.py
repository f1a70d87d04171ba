import csv
import json
import signal
import subprocess
import sys

import pytest

from support import MAXRWA


def test_solve_writes_a_result_that_verify_proves(cli, folder):
    result = cli("solve", "nobel-germany", "-w", 10, "--out", "r.json", "--json").json
    assert result == json.loads((folder / "r.json").read_text())
    expected = {"format": 1, "instance": "nobel-germany", "wavelengths": 10, "method": "exact"}
    expected |= {"seed": 0, "accepted": 228, "upper_bound": 228, "status": "optimal"}
    assert result.items() >= expected.items()
    assert result["lightpaths"][0].keys() == {"path", "wavelength"}
    checked = cli("verify", "nobel-germany", "r.json")
    assert (checked.status, checked.out.splitlines()[-1]) == (0, "optimal: proven")
    assert cli("verify", "nobel-germany", "r.json", "-w", 11, "--json").json["gap"] > 0
    assert cli("verify", "nobel-germany", "r.json", "-w", 9).status == 1


@pytest.mark.parametrize(
    "tamper",
    [
        lambda r: r["lightpaths"].pop(),
        lambda r: (r["lightpaths"].pop(), r.update(accepted=227)),
        lambda r: (r["lightpaths"].pop(), r.update(accepted=227, upper_bound=227)),
        lambda r: r["certificate"]["prices"].clear(),
        lambda r: r.pop("certificate"),
        lambda r: r["lightpaths"].append(r["lightpaths"][0]),
    ],
)
def test_verify_rejects_a_tampered_file(cli, write, tamper):
    result = cli("solve", "nobel-germany", "-w", 10, "--json").json
    tamper(result)
    checked = cli("verify", "nobel-germany", write("r.json", json.dumps(result)), "--json")
    assert (checked.status, checked.json["valid"], checked.json["optimal"]) == (1, False, False)


def test_a_users_file_needs_only_lightpaths_and_can_be_a_warm_start(cli, write):
    write("r.json", '{"lightpaths": [{"path": ["N1", "N21", "N13"], "wavelength": 2.0}]}')
    write("links.csv", "from,to\nN1,N21\nN21,N13\n")
    network = "links.csv", "--traffic", "all-pairs"
    checked = cli("verify", *network, "r.json")
    assert (checked.status, "W = 3" in checked.err) == (0, True)
    assert cli("solve", *network, "-w", 3, "--warm-start", "r.json", "--json").json["accepted"] == 6


def test_heuristic_bound_and_info_json(cli):
    result = cli("solve", "sun", "-w", 10, "--method", "ms-lpt", "--iterations", 7, "--json").json
    assert (result["upper_bound"], result["status"], result["iterations"]) == (None, "feasible", 7)
    bound = cli("bound", "giul39", "-w", 30, "--json").json
    assert (bound["upper_bound"], bound["lp_value"]) == (3307, 3307.5)
    assert bound["certificate"].keys() == {"scale", "prices"}
    assert cli("info", "sun", "--json").json.items() >= {"nodes": 27, "requests": 952}.items()
    assert len(cli("info", "--json").json["instances"]) == 124


def test_generate_export_and_plot(cli, write, folder):
    write("ring.json", cli("generate", "ring", 4).out)
    assert cli("export", "ring.json", "--out", "ring.trf").status == 0
    assert cli("solve", "ring.trf", "-w", 2, "--out", "r.json").status == 0
    assert cli("export", "ring.json", "--result", "r.json", "--out", "r.csv").status == 0
    rows = list(csv.DictReader((folder / "r.csv").read_text().splitlines()))
    assert len({(row["source"], row["target"]) for row in rows}) == 12
    assert cli("plot", "ring.json", "r.json", "--out", "r.pdf").status == 0
    assert (folder / "r.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve cut.trf -w 2", "cut.trf, line 2: the file ends after 1 of its 3 requests"),
        ("solve far.trf -w 2", "far.trf, line 2: node 9 is out of range"),
        ("solve sun -w 0", "W must be at least 1"),
        ("bound sun -w 99999999", "limit"),
        ("solve sun -w ten", "--wavelengths"),
        ("solve sun", "-w"),
        ("solve sunn -w 2", "nearest: 'sun'"),
        ("solve nothing.csv -w 2", "no such file"),
        ("solve sun -w 2 --method msrpt", "nearest: 'ms-rpt'"),
        ("solve sun -w 2 --method brkga,populaton=9", "nearest: 'population'"),
        ("solve sun -w 2 --method my.py:heuristik", "nearest: 'heuristic'"),
        ("solve sun -w 2 --method cmd:./absent", "no program"),
        ("solve sun -w 2 --time-limit -1", "time limit"),
        ("solve sun -w 2 --out absent/r.json", "no folder"),
        ("bench sun -w 2,x", "such as 10,20,30"),
        ("bench sun -w 2 --iterations 0", "at least 1"),
        ("bench sun -w 2 --method brkga,elite=7", "between 0 and 1"),
        ("verify sun cut.trf", "JSON"),
        ("report cut.trf", "not a maxrwa study"),
        ("export sun --out sun.lp", "-w W"),
        ("reproduce --instance Z.4x25.20", "not in the paper"),
        ("frobnicate", "No such command"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, write, line, message):
    for name, requests in {"cut": "3\n0 1\n", "far": "1\n0 9\n"}.items():
        write(f"{name}.net", "2 1\n0 1\n")
        write(f"{name}.trf", requests)
    write("my.py", "def heuristic(): ...")
    status, out, err = cli(*line.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_ctrl_c_writes_the_best_so_far_and_exits_130(cli, folder):
    cli("generate", "torus", 9, "--out", "torus.json")
    command = [*MAXRWA, "solve", "torus.json", "-w", "20", "--time-limit", "600", "--out", "r.json"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as solving:
        next(line for line in solving.stderr if "gap" in line and ": 0 accepted" not in line)
        solving.send_signal(signal.SIGINT)
        assert solving.wait(60) == 130
    assert json.loads((folder / "r.json").read_text())["stopped_by"] == "interrupt"
    assert cli("verify", "torus.json", "r.json", "--json").json["accepted"] > 0


@pytest.mark.parametrize(
    ("line", "unused"), [("--help", "numpy networkx"), ("verify sun r.json", "scipy")]
)
def test_light_commands_import_no_solver(cli, line, unused):
    cli("solve", "sun", "-w", 2, "--out", "r.json")
    script = (
        f"import sys, maxrwa.bench.cli as c; assert not c.run({line.split()}); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"highspy", "pyomo", "numba", "pandas", *unused.split()} & set(loaded)
