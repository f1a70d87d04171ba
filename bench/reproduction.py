"""The paper's experiments as a study, and its four tables as files."""

from collections.abc import Sequence
from pathlib import Path

from ..instances import InputError, load_instance
from ..instances.errors import nearest, quoted, warn
from ..instances.formats.text.atomic import make_folder, write_atomically
from ..instances.sources.catalogue import find_entry, local_files
from .methods.selection import make_specs
from .objectives import MOST_ACCEPTED
from .reporting.paper.published import published_cells, published_table_3
from .reporting.paper.tables import PAPER_TABLES
from .reporting.report import Report
from .running.task import Task
from .storage.study_file import open_store
from .study import Execution, complete


def reproduce(folder: Path, names: Sequence[str], iterations: int, execution: Execution) -> Report:
    """With no `names`, every instance of the paper that is on this machine."""
    rpt, lpt = make_specs(("ms-rpt", "ms-lpt"), MOST_ACCEPTED, iterations=iterations)
    instances = {name: load_instance(name) for name in _chosen(names)}
    tasks = [
        Task(instances[name], int(wavelengths), spec, seed=0)
        for cells, specs in ((published_cells(), (rpt, lpt)), (published_table_3(), (rpt,)))
        for name, wavelengths in zip(cells.instance, cells.wavelengths, strict=True)
        for spec in specs
        if name in instances
    ]
    make_folder(folder)
    with open_store(folder / "study.sqlite", create=True) as store:
        store.set_objective(MOST_ACCEPTED)
        store.set_fact("purpose", "reproduce")
        report = Report(store, only=complete(store, tasks, execution))
    for table in PAPER_TABLES:
        write_atomically(folder / f"{table}.md", report.render(table, "markdown"))
        write_atomically(folder / f"{table}.csv", report.render(table, "csv"))
    write_atomically(folder / "report.html", report.render(format="html"))
    return report


def _chosen(names: Sequence[str]) -> list[str]:
    known = list(published_cells().instance.unique())
    entries = {name: find_entry(name) for name in names or known}
    for name, entry in entries.items():
        if entry is None or entry.name not in known:
            raise InputError(f"{quoted(name)} is not in the paper{nearest(name, known)}")
    chosen = [e.name for e in entries.values() if e and (names or not e.files or local_files(e))]
    if len(chosen) < len(entries):
        missing = len(entries) - len(chosen)
        warn(f"left out {missing} instances of set W that are not here; run `maxrwa fetch W`")
    return chosen
