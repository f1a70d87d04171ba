import subprocess
import sys
import threading
from contextlib import ExitStack

import pytest

from maxrwa.bench import run_study
from maxrwa.instances import InputError, generate
from support import wait_until

distributed = pytest.importorskip("distributed")

METHOD = """
import random, time
from helper import first

def method(instance, wavelengths, *, seed, time_limit):
    time.sleep(0.2)
    return [(arc, 0) for arc in first(instance.arcs, random.Random(seed).randint(1, 9))]
"""


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and two worker processes, all on loopback: (address, workers)."""
    home = tmp_path_factory.mktemp("cluster")
    options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    options += ["--scheduler-file", "scheduler.json"]
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *options]
            process = stack.enter_context(subprocess.Popen(command, cwd=home))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        wait_until((home / "scheduler.json").exists)
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(scheduler_file=str(home / "scheduler.json")) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, workers


def test_gives_the_local_values_even_when_a_worker_is_killed(cluster, write, folder):
    address, workers = cluster
    write("mine.py", METHOD)
    write("helper.py", "def first(items, count): return items[:count]")
    study = generate("torus", 3), [1, 2], ["mine.py:method", "ms-rpt"]
    local = run_study(*study, seeds=6, iterations=20).table("runs")

    def disturb(done, total):
        if done == 0:  # the workers can have the code only if it is shipped
            for name in ("mine.py", "helper.py"):
                (folder / name).unlink()
        if done == 6:
            threading.Timer(0.1, workers[0].kill).start()

    options = {"scheduler": address, "study": "s.db", "progress": disturb}
    remote = run_study(*study, seeds=6, iterations=20, **options).table("runs")
    assert workers[0].poll() is not None
    assert len(remote) == 24
    assert remote.accepted.notna().all()
    assert remote.drop(columns="seconds").equals(local.drop(columns="seconds"))
    options = {"methods": "bfd", "objective": "fewest", "seeds": 2}
    local, remote = (run_study(study[0], scheduler=at, **options).table() for at in (None, address))
    assert (remote.equals(local), remote.reference_kind[0]) == (True, "optimum")


def test_a_bad_address_is_an_input_error():
    with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        run_study(generate("ring", 3), 1, scheduler="nonsense://127.0.0.1:1")
