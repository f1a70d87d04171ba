import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from maxrwa.bench.cli import run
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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("MAXRWA_NO_SKIPS"):
        report.outcome = "failed"
    return report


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
