"""The arc-flow ILP as a file for another solver."""

from ...instances import InputError
from ...instances.formats.text.atomic import replacing
from ...instances.keywords import checks_keywords
from ...instances.options import PathLike
from ...instances.sources.loading import InstanceLike, as_instance
from .arc_flow import build_ilp

MPS_NOTE = (
    "CBC ignores this file's OBJSENSE MAX and reports 0, and GLPK refuses it; "
    "for them, export with --minimise"
)
MINIMISED_NOTE = "the objective is minus the number of accepted requests, or their value"


@checks_keywords
def export_ilp(
    instance: InstanceLike,
    wavelengths: int,
    path: PathLike,
    *,
    max_hops: int | None = None,
    minimise: bool = False,
) -> None:
    """Write the model of `build_ilp`.

    Parameters:
        instance, wavelengths, max_hops: As for `build_ilp`.
        path: Its suffix is .lp or .mps.
        minimise: Minimise minus the accepted requests. CBC and GLPK need this of an MPS file.
    """
    instance = as_instance(instance)
    from pyomo.core import minimize
    from pyomo.opt import ProblemFormat

    with replacing(path) as scratch:
        is_mps = scratch.suffix.lower() == ".mps"
        if not is_mps and scratch.suffix.lower() != ".lp":
            raise InputError("a model is written as .lp or .mps", path)
        if not instance.demands:
            raise InputError(f"{instance.name} has no requests, so its model would be empty")
        model = build_ilp(instance, wavelengths, max_hops=max_hops)
        if not len(model.accept):
            raise InputError(f"no request of {instance.name} fits, so its model would be empty")
        options = {"symbolic_solver_labels": True}
        if minimise:
            model.accepted.expr = -model.accepted.expr
            model.accepted.sense = minimize
        if minimise and is_mps:
            options["skip_objective_sense"] = True
        form = ProblemFormat.mps if is_mps else ProblemFormat.cpxlp
        model.write(str(scratch), format=form, io_options=options)
        if is_mps:
            note = f"* Note: {MINIMISED_NOTE if minimise else MPS_NOTE}\n"
            scratch.write_bytes(note.encode() + scratch.read_bytes())
