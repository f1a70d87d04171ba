"""Instances out to files."""

from pathlib import Path

from ...errors import InputError, warn
from ...options import PathLike
from ...problem.instance import Instance
from ...problem.rules import describe_rules
from ..text.atomic import replacing, write_atomically
from ..text.json_text import format_json
from .native import instance_document
from .net_trf import format_net_trf


def write_instance(instance: Instance, path: PathLike) -> None:
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, format_instance(instance))
        return
    if path.suffix.lower() not in (".net", ".trf"):
        raise InputError("an instance is saved as .json, .net or .trf", path)
    if instance.rules:
        raise InputError(f".net and .trf cannot hold {describe_rules(instance.rules)}", path)
    net, trf = format_net_trf(instance)
    with replacing(path.with_suffix(".net")) as net_file:
        net_file.write_bytes(net.encode())
        write_atomically(path.with_suffix(".trf"), trf)
    if instance.nodes != tuple(range(len(instance.nodes))):
        warn("this format has no names, so nodes are numbered from 0 in order", path)


def format_instance(instance: Instance) -> str:
    return format_json(instance_document(instance))
