import csv
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support import MAXRWA, ROOT, needs_linux, needs_posix


def test_solve_writes_a_result_that_verify_proves(cli, folder):
    result = cli("solve", "nobel-germany", "-w", 10, "--out", "r.json", "--json").json
    assert result == json.loads((folder / "r.json").read_text())
    expected = {"format": 1, "instance": "nobel-germany", "wavelengths": 10, "method": "exact"}
    expected |= {"seed": 0, "accepted": 228, "upper_bound": 228, "status": "optimal"}
    assert result.items() >= expected.items()
    assert result["lightpaths"][0].keys() == {"path", "wavelength"}
    checked = cli("verify", "nobel-germany", "r.json")
    assert checked.status == 0 and "optimal: proven, no solution at W = " in checked.out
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
    assert len(cli("info", "--json").json["instances"]) == 128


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
        ("solve sun -w 2 -w 3", "more than once"),
        ("info sun --directed --undirected", "more than once"),
        ("bench sun -w 9:3", "must rise"),
        ("bench NOPE* -w 2", "no instance or file matches"),
        ("solve sun -w 2 --method ksp-ff,order=short", "nearest: 'shortest'"),
        ("fewest sun --method bdf", "nearest: 'bfd'"),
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


@needs_posix
def test_ctrl_c_writes_the_best_so_far_and_exits_130(cli, folder):
    cli("generate", "torus", 9, "--out", "torus.json")
    command = [*MAXRWA, "solve", "torus.json", "-w", "20", "--time-limit", "600", "--out", "r.json"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as solving:
        try:
            next(line for line in solving.stderr if "gap" in line and ": 0 accepted" not in line)
            for _ in range(3):
                solving.send_signal(signal.SIGINT)
            assert solving.wait(60) == 130
        finally:
            solving.kill()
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


@pytest.mark.parametrize(
    "line",
    [
        "solve a.json -w 2 --out a.json",
        "solve ./a.json -w 2 --out link.json",
        "solve a.json -w 2 --out sub/../hard.json",
        "solve a.json -w 2 --demands d.csv --unserved d.csv",
        "solve a.json -w 2 --lit r.json --out r.json",
        "solve a.json -w 2 --warm-start r.json --out r.json",
        "solve a.json -w 2 --method my.py:f --out my.py",
        "solve a.trf -w 2 --out a.net",
        "fewest a.json --out a.json",
        "export a.json --demands d.csv --result r.json --out d.csv",
        "export a.net --traffic all-pairs --out a.trf",
        "verify a.json r.json --unserved r.json",
    ],
)
@needs_posix
def test_no_command_overwrites_its_input(cli, write, folder, line):
    for name in ("a.json", "a.trf"):
        cli("generate", "ring", 4, "--out", name)
    write("r.json", '{"lightpaths": []}')
    write("d.csv", "from,to\n0,1\n")
    write("my.py", "def f(*_, **__): return []")
    (folder / "sub").mkdir()
    (folder / "link.json").symlink_to("a.json")
    (folder / "hard.json").hardlink_to("a.json")
    before = {file: file.read_bytes() for file in folder.glob("*.*")}
    finished = cli(*line.split())
    assert (finished.status, "overwrite the input" in finished.err) == (2, True)
    assert {file: file.read_bytes() for file in folder.glob("*.*")} == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("line", ["info", "info sun", "solve sun -w 2 --json --out r.json"])
def test_a_full_stdout_gets_one_line(folder, line):
    with Path("/dev/full").open("w") as full:
        ran = subprocess.run(
            [*MAXRWA, *line.split()], stdout=full, stderr=subprocess.PIPE, text=True
        )
    errors = [
        line for line in ran.stderr.splitlines() if line.startswith(("error", "Trace", "Exce"))
    ]
    assert (ran.returncode, len(errors), "No space" in ran.stderr) == (2, 1, True)
    assert (folder / "r.json").exists() == ("r.json" in line)


def test_the_result_is_shown_even_if_saving_it_runs_out_of_memory(cli, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("maxrwa.instances.formats.plans.saving.format_workbook", exhausted)
    finished = cli("solve", "sun", "-w", 2, "--out", "plan.xlsx")
    assert finished.status == 2 and "optimal" in finished.out


def test_out_of_memory_gets_one_line(cli, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("maxrwa.heuristics.engine.run.build_network", exhausted)
    assert cli("solve", "sun", "-w", 2) == (
        2,
        "",
        "error: out of memory; try fewer --jobs, or a smaller instance or W\n",
    )


def peak_megabytes(*arguments):
    """Of the command, in a process of its own. Also its exit status."""
    script = (
        "import sys, maxrwa.bench.cli as c; status = c.run(sys.argv[1:]);"
        "print(); print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0], status)"
    )
    peak, status = subprocess.check_output(
        [sys.executable, "-c", script, *map(str, arguments)]
    ).split()[-2:]
    return int(peak) / 1000, int(status)


@needs_linux
def test_millions_of_hops_fit_in_little_memory(cli):
    cli(
        "generate",
        "grid",
        "1x2000",
        "--traffic",
        "uniform",
        "--requests",
        6000,
        "--out",
        "line.json",
    )
    megabytes, status = peak_megabytes("solve", "line.json", "-w", 10_000, "--out", "r.json")
    assert (status, megabytes < 900) == (0, True)


@needs_linux
@pytest.mark.parametrize("row", ["ab,cd\n", "ab,cd,"])
def test_an_oversized_table_is_refused_in_little_memory(write, row):
    megabytes, status = peak_megabytes("info", write("big.csv", row * 8_500_000))
    assert (status, megabytes < 350) == (2, True)


def test_a_network_of_10_000_nodes_is_plotted(cli, write, folder):
    cli("generate", "random", 10_000, "--traffic", "uniform", "--requests", 1, "--out", "big.json")
    assert (
        cli(
            "plot", "big.json", write("r.json", '{"lightpaths": []}'), "-w", 8, "--out", "p.pdf"
        ).status
        == 0
    )
    assert (folder / "p.pdf").stat().st_size < 5e6


def test_each_of_the_users_files_gets_a_line(cli, write):
    write("l.txt", "3 2\n0 1 80\n0 2 90\n")
    files = "l.txt", "--demands", write("d.csv", "id,from,to,count\n1,1,2,3\n")
    lines = [
        "l.txt: space-separated counts and links, 3 nodes, 4 fibres, km from column 3",
        "d.csv: CSV demand list, counts from 'count', 3 requests",
    ]
    for command in ("solve", "bound"):
        assert cli(command, *files, "-w", 2).out.splitlines()[:2] == lines
        assert cli(command, *files, "-w", 2, "--json").err.splitlines() == lines
    assert cli("bench", *files, "-w", 2, "--iterations", 1).err.splitlines()[:2] == lines


def test_a_csv_of_lightpaths_is_written_and_verified(cli, write, folder):
    write("l.csv", 'from,to\n=a,"b > c"\n"b > c",-1\n')
    network = "l.csv", "--traffic", "all-pairs", "-w", 2
    assert cli("solve", *network, "--out", "r.csv").status == 0
    assert (folder / "r.csv").read_text().startswith("lightpath,source")
    assert cli("verify", *network, "r.csv", "--json").json["accepted"] == 6


def test_the_summary_says_when_more_fibres_tie(cli):
    assert re.search(r"and \d+ more at price 1.00", cli("bound", "norway", "-w", 1).out)


@pytest.mark.parametrize(
    "line",
    [
        "solve sun -w 2 --out plan.xls",
        "solve sun -w 2 --unserved u.json",
        "fewest sun --out plan.PDF",
        "plot sun r.json --out plan.csv",
        "bench sun -w 2 --study runs.csv",
        "report study.sqlite --out t.pdf",
        "report study.sqlite --format latex --out t.xlsx",
        "report study.sqlite --solution best.ods",
    ],
)
def test_no_file_gets_a_suffix_that_promises_another_format(cli, write, folder, line):
    write("study.sqlite", (ROOT / "tests/released/934ee1d/study.sqlite").read_bytes())
    write("r.json", '{"lightpaths": []}')
    finished = cli(*line.split())
    assert (finished.status, "cannot be written as" in finished.err) == (2, True)
    assert {file.name for file in folder.iterdir()} == {"study.sqlite", "r.json"}


def test_a_suffix_that_promises_nothing_gets_json(cli, folder):
    assert cli("solve", "sun", "-w", 1, "--out", "r.out").status == 0
    assert json.loads((folder / "r.out").read_text())["wavelengths"] == 1


@pytest.mark.parametrize(
    ("more", "violation"),
    [
        ({"traOut": [], "accepted": 9}, "claims 9 accepted"),
        ({"max_hops": 1}, "has 2 hops, beyond its own max_hops of 1"),
        ({"parameters": {"max_hops": 1}}, "has 2 hops"),
        ({"hop_limited_bound": 0}, "hop-limited bound of 0"),
    ],
)
def test_verify_holds_a_file_to_all_that_it_says(cli, write, more, violation):
    cli("generate", "ring", 4, "--out", "ring.json")
    document = {"wavelengths": 1, "lightpaths": [{"path": [0, 1, 2], "wavelength": 0}]}
    checked = cli("verify", "ring.json", write("r.json", json.dumps(document | more)), "-w", 1)
    assert (checked.status, violation in checked.out) == (1, True)


def test_a_hop_limit_is_not_blamed_on_other_lightpaths(cli, folder):
    cli("generate", "ring", 4, "--out", "ring.json")
    cli("solve", "ring.json", "-w", 9, "--max-hops", 1, "--out", "r.json", "--unserved", "1.csv")
    cli("verify", "ring.json", "r.json", "--unserved", "2.csv")
    for name in ("1.csv", "2.csv"):
        rows = csv.DictReader((folder / name).read_text().splitlines())
        assert [row["reason"] for row in rows] == ["no route within the hop limit"] * 4
