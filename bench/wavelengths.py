"""Which values of W a study asks for: numbers, ranges, and the fewest that carry everything."""

import json
from collections.abc import Iterable

from ..instances import InputError, Instance
from ..instances.errors import quoted
from ..instances.formats.plans.result_json import result_document, versions
from ..instances.limits import check_wavelengths
from ..instances.sources.catalogue import entry_of
from .methods.method import make_spec
from .ranges import parse_range
from .running.machine import describe_machine
from .running.outcome import judge
from .running.task import Task
from .storage.store import RunKey, Store

FEWEST = "fewest"


def parse_wavelengths(given: Iterable[int | str]) -> list[int | str]:
    """In order, each once. Text may list numbers, FIRST:LAST[:STEP] and `fewest`, with commas."""
    counts: list[int | str] = []
    for each in given:
        if isinstance(each, str):
            for part in each.split(","):
                counts += _parse(part.strip())
        else:
            counts.append(check_wavelengths(each))
    return list(dict.fromkeys(counts))


def _parse(text: str) -> Iterable[int | str]:
    if text.lower() == FEWEST:
        return [FEWEST]
    if (found := parse_range(text)) is None:
        raise InputError(
            f"-w takes numbers such as 10,20,30, FIRST:LAST[:STEP] or fewest, not {quoted(text)}"
        )
    return map(check_wavelengths, found)


def fewest_for(instance: Instance, store: Store, seconds: float) -> int:
    """The catalogue's best known W, or else one that is computed once and kept in the study."""
    name = f"{FEWEST} {instance.fingerprint}"
    facts = store.facts()
    if name not in facts:
        found: dict[str, object]
        if (entry := entry_of(instance)) and entry.best_known:
            found = {"wavelengths": entry.best_known, "source": "the catalogue's best known"}
        else:
            found = _computed(instance, store, seconds)
        facts[name] = json.dumps(found)
        store.set_fact(name, facts[name])
    return int(json.loads(facts[name])["wavelengths"])


def _computed(instance: Instance, store: Store, seconds: float) -> dict[str, object]:
    """Its solution carries everything, so it is the cell's reference too."""
    from ..models import fewest

    result = fewest(instance, time_limit=seconds)
    spec = make_spec("exact", time_limit=seconds)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    with store.transaction(writing=True):
        key = RunKey(
            instance=store.add_instance(instance),
            wavelengths=result.wavelengths,
            method=store.add_method(spec, is_reference=True),
            seed=0,
        )
    machine = describe_machine() | {"versions": versions()}
    reply = {"result": result_document(result), "seconds": result.seconds, "machine": machine}
    outcome = judge(reply, Task(instance, result.wavelengths, spec, 0))
    store.add_run(key, outcome)
    is_proven = result.fewest and result.fewest.proven
    proof = "proven the fewest" if is_proven else "not proven the fewest"
    return {"wavelengths": result.wavelengths, "source": f"computed, and {proof}"}
