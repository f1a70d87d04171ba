import compileall
import gc
import os
import signal
import tempfile
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from maxrwa.bench.cli import run
from maxrwa.bench.running.sandbox import Sandboxes
from support import Finished

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Under `&` in a script SIGINT is ignored, and children inherit that. The Ctrl-C tests need it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_configure():
    """Tests write many thousands of small files, and Python's collector would rescan Numba."""
    if "TMPDIR" not in os.environ and is_roomy_and_runs_programs(Path("/dev/shm")):
        os.environ["TMPDIR"] = tempfile.tempdir = "/dev/shm"
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)


def is_roomy_and_runs_programs(folder):
    disk = os.statvfs(folder) if os.access(folder, os.W_OK) else None
    return disk and disk.f_bavail * disk.f_frsize > 2e9 and not disk.f_flag & os.ST_NOEXEC


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("MAXRWA_NO_SKIPS"):
        report.outcome = "failed"
    return report


def needs_kernels(item):
    solving = ["test_samples.py", "test_verifier.py", "test_lit.py", "test_plans.py"]
    solving += ["test_stored_rules.py", "test_untidy_columns.py"]
    return item.path.parent.name != "instances" or item.path.name in solving


def pytest_collection_modifyitems(items):
    """Files go to the workers in this order. One compiles, while the others test the readers."""
    first = next((item.path for item in items if item.path.parent.name == "models"), None)
    slowest = "test_methods.py", "test_rules.py", "test_docs.py"
    items.sort(key=lambda i: (i.path != first, needs_kernels(i), i.path.name not in slowest))


def fill_caches():
    """Of bytecode and of kernels, so that no other process compiles them again."""
    from maxrwa import bench, heuristics, instances, models

    for package in (instances, heuristics, models, bench):
        compileall.compile_dir(package.__path__[0], quiet=1)
    ring = instances.generate("ring", 3)
    models.fewest(ring)
    models.fewest(ring, "bfd")
    models.fewest(instances.generate("ring", 3, widths=[2]))
    for name in heuristics.__all__:
        getattr(heuristics, name)(ring, 1, iterations=1)


@pytest.fixture(scope="session")
def kernels(tmp_path_factory, worker_id):
    shared = tmp_path_factory.getbasetemp()
    done = Path(shared if worker_id == "master" else shared.parent, "compiled")
    with FileLock(done.with_suffix(".lock")):
        if not done.exists():
            fill_caches()
            done.touch()


@pytest.fixture(scope="module", autouse=True)
def compiled_once(request):
    if needs_kernels(request.node):
        request.getfixturevalue("kernels")


@pytest.fixture(scope="session", autouse=True)
def own_temporary_folder(tmp_path_factory):
    """Studies claim cores by files there, and warn if another test worker's study has them."""
    tmp_path_factory.getbasetemp()  # stays outside, to keep the files of failed tests
    with tempfile.TemporaryDirectory() as own, pytest.MonkeyPatch.context() as patch:
        patch.setenv("TMPDIR", own)
        patch.setattr(tempfile, "tempdir", own)
        yield


@pytest.fixture(scope="session", autouse=True)
def warm_workers(own_temporary_folder):
    """Studies share their workers for built-in methods, which take seconds to start."""
    warm, take, keep = Sandboxes(), Sandboxes._take, Sandboxes._keep

    def pool(own, key):
        return warm if key == "builtin" else own

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Sandboxes, "_take", lambda own, key: take(pool(own, key), key))
        patch.setattr(Sandboxes, "_keep", lambda own, key, box: keep(pool(own, key), key, box))
        yield
    warm.close()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    def write(name, content):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def cli(folder, capsys):
    """Runs a command line in this process."""

    def cli(*arguments):
        status = run([str(argument) for argument in arguments])
        return Finished(status, *capsys.readouterr())

    return cli


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """A machine that has none of the sets."""
    monkeypatch.delenv("MAXRWA_DATA", raising=False)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name: tmp_path / "cache")
    return tmp_path / "cache" / "data"
