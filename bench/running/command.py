"""Runs an external program as a method. It never goes through a shell."""

import json
import re
import shutil
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...instances import Certificate, InputError, Instance, Solution
from ...instances.errors import quoted
from ...instances.formats.networks.native import instance_document
from ...instances.formats.networks.net_trf import format_net_trf
from ...instances.formats.plans.proof_json import certificate_record
from ...instances.formats.plans.reading import read_plan
from ...instances.formats.plans.result_json import lightpath_records
from ...instances.problem.demands import Demands
from ...instances.problem.instance import is_plain, node_numbers
from ...instances.problem.labels import Label
from .exit_codes import how_it_ended

_SECONDS_BETWEEN_LOOKS = 0.02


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
            file = read_plan(self.path)
        except InputError as error:
            raise InputError(str(error).replace(str(self.path), "the result file")) from None
        lightpaths = lightpath_records(self._labelled(file.solution))
        claims = {"accepted": file.claims.accepted, "value": file.claims.value}
        document: dict[str, Any] = {"lightpaths": lightpaths, **claims}
        if found := file.claims.certificate:
            document["certificate"] = certificate_record(self._relabelled(found))
        return document

    def watch(self, report: Callable[[Solution], None], ended: threading.Event) -> None:
        """Report each version of the file. A half-written one is no JSON, and is skipped."""
        seen = None
        while not ended.wait(_SECONDS_BETWEEN_LOOKS):
            with suppress(OSError, InputError):
                status = self.path.stat()
                version = status.st_mtime_ns, status.st_size
                if version != seen:
                    seen = version
                    report(self._labelled(read_plan(self.path).solution))

    def _relabelled(self, found: Certificate) -> Certificate:
        def with_labels(rows: Any) -> Any:
            return rows and tuple((self._label(u), self._label(v), *rest) for u, v, *rest in rows)

        sets = tuple((tuple(map(self._label, nodes)), q) for nodes, q in found.odd_sets)
        return Certificate(
            found.scale,
            with_labels(found.prices),
            sets,
            with_labels(found.channel_prices),
            with_labels(found.length_prices),
        )

    def _labelled(self, solution: Solution) -> Solution:
        return Solution(each._replace(path=tuple(map(self._label, each.path))) for each in solution)

    def _label(self, number: Label) -> Label:
        if isinstance(number, str) and number.isdecimal():  # as from a CSV
            number = int(number[:18])
        if not isinstance(number, int) or not 0 <= number < len(self.instance.nodes):
            raise InputError(f"the result file names the unknown node {quoted(number)}")
        return self.instance.nodes[number]


def prepare_command(
    template: list[str],
    instance: Instance,
    wavelengths: int,
    options: dict[str, Any],
    scratch: Path,
) -> Callable[[Callable[[Solution], None]], Written]:
    files = {name: scratch / f"instance.{name}" for name in ("net", "trf")}
    for path, text in zip(files.values(), format_net_trf(instance), strict=True):
        path.write_bytes(text.encode())
    if any("{instance}" in word for word in template):
        files["instance"] = scratch / "instance.json"
        files["instance"].write_bytes(json.dumps(instance_document(_numbered(instance))).encode())
    out = Written(scratch / "result.json", instance)
    out.path.unlink(missing_ok=True)
    fields = options | files | {"wavelengths": wavelengths, "out": out.path}
    fields["time_limit"] = f"{options['time_limit']:g}"
    arguments = [
        re.sub(r"\{(\w+)\}", lambda found: str(fields.get(found[1], found[0])), word)
        for word in template
    ]

    program = shutil.which(arguments[0])  # by itself, Windows would find only an .exe

    def call(report: Callable[[Solution], None]) -> Written:
        ended = threading.Event()
        watcher = threading.Thread(target=out.watch, args=(report, ended))
        watcher.start()
        try:
            code = subprocess.run(arguments, executable=program, check=False).returncode
        except OSError as error:
            raise CommandFailed(f"cannot run {arguments[0]}: {error.strerror}") from None
        finally:
            ended.set()
            watcher.join()
        if code:
            raise CommandFailed(f"the command {how_it_ended(code)}")
        if not out.path.is_file():
            raise CommandFailed("the command wrote no result file")
        return out

    return call


def _numbered(instance: Instance) -> Instance:
    number = node_numbers(instance)
    demands: Demands = {(number[s], number[t]): n for (s, t), n in instance.demands.items()}
    if not is_plain(instance):
        demands = [
            replace(demand, source=number[demand.source], target=number[demand.target])
            for demand in instance.demand_list
        ]
    return instance.replace(
        nodes=number.values(),
        arcs=[(number[u], number[v]) for u, v in instance.arcs],
        demands=demands,
        positions={number[node]: place for node, place in instance.positions.items()},
        lit=[(number[u], number[v], wavelength) for u, v, wavelength in instance.lit],
    )
