"""A command's help starts with what the usual job needs."""

import re

import pytest

from maxrwa.bench.cli import app

COMMANDS = [command.callback.__name__ for command in app.registered_commands]


@pytest.fixture
def help_of(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    return lambda command: cli(command, "--help").out


def options_by_heading(text):
    _, *parts = re.split(r"(?m)^(\S.*):$", text)
    bodies = zip(parts[::2], parts[1::2], strict=True)
    return {heading: re.findall(r"(?m)^  (?:-\w, )?(--\S+)", body) for heading, body in bodies}


@pytest.mark.parametrize("command", COMMANDS)
def test_no_heading_has_more_than_15_options(help_of, command):
    counts = [len(options) for options in options_by_heading(help_of(command)).values()]
    assert 0 < max(counts) <= 15


@pytest.mark.parametrize("command", ["solve", "bench", "verify"])
def test_the_commands_own_options_come_first_and_odd_files_last(help_of, command):
    headings = list(options_by_heading(help_of(command)))
    assert headings[:2] == ["Arguments", "Options"]
    assert all("odd file" in heading for heading in headings[-2:])


@pytest.mark.parametrize(
    ("command", "usual"),
    [
        ("solve", "--wavelengths --method --time-limit --out"),
        ("fewest", "--method --time-limit --out"),
        ("bench", "--wavelengths --method --time-limit --seeds --study"),
        ("report", "--table --out --rename --figures"),
    ],
)
def test_the_first_screenful_has_an_example_and_the_usual_options(help_of, command, usual):
    screen = "\n".join(help_of(command).splitlines()[:23])
    assert f"    maxrwa {command} " in screen
    assert set(usual.split()) <= set(options_by_heading(screen)["Options"])
