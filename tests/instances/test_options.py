import inspect
import re

import pytest

from maxrwa.instances import load_instance
from maxrwa.instances.options import OPTIONS, flag_for


def test_load_instance_shows_and_explains_each_option():
    parameters = inspect.signature(load_instance).parameters
    assert list(parameters) == ["source", *OPTIONS]
    for name, option in OPTIONS.items():
        assert parameters[name].default == option.default
        assert f"{name}: {option.flag.help}" in load_instance.__doc__


def test_an_unknown_option_is_refused():
    with pytest.raises(TypeError, match="raech"):
        load_instance("sun", raech=3)


@pytest.mark.parametrize(
    "command", ["solve", "bound", "verify", "info", "bench", "fewest", "upgrades", "export", "plot"]
)
def test_each_command_that_reads_an_instance_has_a_flag_for_each_option(cli, command):
    flags = set(re.findall(r"--[a-z-]+", cli(command, "--help").out))
    assert set(map(flag_for, OPTIONS)) <= flags
