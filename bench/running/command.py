"""Runs an external program as a method. It never goes through a shell."""

import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.errors import quoted
from ...instances.formats.net_trf import format_net_trf
from ...instances.formats.result_file import lightpath_records, read_result
from ...instances.labels import Label
from .supervisor import how_it_ended


class CommandFailed(Exception):
    """The program's own output says more than our traceback would."""


@dataclass(frozen=True)
class Written:
    """The file that a program wrote. Reading it is not part of the program's time."""

    path: Path
    instance: Instance

    def read_result(self) -> dict[str, Any]:
        """A result document, with the instance's labels in place of node numbers."""
        try:
            file = read_result(self.path)
        except InputError as error:
            raise InputError(str(error).replace(str(self.path), "the result file")) from None
        lightpaths = lightpath_records(file.solution)
        for lightpath in lightpaths:
            lightpath["path"] = [self._label(node) for node in lightpath["path"]]
        document: dict[str, Any] = {"lightpaths": lightpaths, "accepted": file.claims.accepted}
        if certificate := file.claims.certificate:
            prices = [[self._label(u), self._label(v), p] for u, v, p in certificate.prices]
            document["certificate"] = {"scale": certificate.scale, "prices": prices}
        return document

    def _label(self, number: Label) -> Label:
        if not isinstance(number, int) or not 0 <= number < len(self.instance.nodes):
            raise InputError(f"the result file names the unknown node {quoted(number)}")
        return self.instance.nodes[number]


def prepare_command(
    template: list[str],
    instance: Instance,
    wavelengths: int,
    options: dict[str, Any],
    scratch: Path,
) -> Callable[[], Written]:
    net, trf, out = scratch / "instance.net", scratch / "instance.trf", scratch / "result.json"
    for path, text in zip((net, trf), format_net_trf(instance), strict=True):
        path.write_text(text)
    out.unlink(missing_ok=True)
    fields = options | {"net": net, "trf": trf, "wavelengths": wavelengths, "out": out}
    fields["time_limit"] = f"{options['time_limit']:g}"
    arguments = [
        re.sub(r"\{(\w+)\}", lambda found: str(fields.get(found[1], found[0])), word)
        for word in template
    ]

    def call() -> Written:
        try:
            code = subprocess.run(arguments, check=False).returncode
        except OSError as error:
            raise CommandFailed(f"cannot run {arguments[0]}: {error.strerror}") from None
        if code:
            raise CommandFailed(f"the command {how_it_ended(code)}")
        if not out.is_file():
            raise CommandFailed("the command wrote no result file")
        return Written(out, instance)

    return call
