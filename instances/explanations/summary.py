"""A result in a few lines."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ..checker.claims import Fewest, hop_limit_of
from ..checker.verdict import gap_in_words
from ..problem.instance import Instance
from ..problem.rules import channel_word, describe_rules
from ..problem.solution import slots_needed
from ..problem.values import Value, in_digits
from .bottlenecks import describe_bottlenecks
from .carried import by_priority, gbps_carried
from .shut_out import SHUT_OUT
from .unserved import LOST, count_unserved

if TYPE_CHECKING:
    from ..certificate import Certificate
    from ..result import Result

_ON_A_LIT_NETWORK = "`maxrwa upgrades` finds the links where more fibre helps most"


def summary_of(result: "Result") -> list[str]:
    """The lines that need nothing but the result."""
    title = f"{result.instance}, W = {result.wavelengths}, {result.method}"
    return [title, *(f"  {name:<12} {text}" for name, text in facts_of(result))]


def summary_with(instance: Instance, result: "Result") -> list[str]:
    """With what the instance adds: what is carried, the bottlenecks, and what is not and why."""
    lines = summary_of(result)
    gbps = gbps_carried(instance, result.solution)
    if gbps and gbps != (result.value, result.requested_value):
        lines += under_heading("Gb/s", ["{:.12g} of {:.12g}".format(*gbps)])
    lines += under_heading("priorities", priority_lines(instance, result))
    lines += bottleneck_lines(certificate_of(result), instance)
    if instance.rules or instance.unroutable:
        max_hops = hop_limit_of(result.parameters)
        missing = count_unserved(instance, result.solution, max_hops, result.wavelengths)
        lines += under_heading("not served", [f"{n}: {reason}" for reason, n in missing.items()])
        if instance.lit and (missing[SHUT_OUT] or missing[LOST]):
            lines += under_heading("what next", [_ON_A_LIT_NETWORK])
    return lines


def priority_lines(instance: Instance, result: "Result") -> list[str]:
    shares = by_priority(instance, result.solution)
    lines = [f"{rank}: {accepted} of {requests} accepted" for rank, requests, accepted in shares]
    return [*lines, "(the value weighs each above all lower ones)"] if lines else []


def bottleneck_lines(certificate: "Certificate | None", instance: Instance) -> list[str]:
    return under_heading("bottlenecks", describe_bottlenecks(certificate, instance))


def under_heading(heading: str, lines: Iterable[str]) -> list[str]:
    """Indented, with the heading before the first."""
    return [f"  {'' if rank else heading:<12} {line}" for rank, line in enumerate(lines)]


def facts_of(result: "Result") -> list[tuple[str, str]]:
    rows = [("rules", describe_rules(result.rules))] if result.rules else []
    rows.append(("accepted", f"{result.accepted} of {result.requests} requests"))
    if "values" in result.rules:
        rows.append(
            ("value", f"{in_digits(result.value)} of {in_digits(result.requested_value or 0)}")
        )
    rows += _bounds_on_w(result, result.fewest) if result.fewest else _bounds_on_accepted(result)
    if result.accepted and not result.fewest:
        rows.append(("band", _band_in_words(result)))
    if result.iterations is not None:
        rows.append(("iterations", str(result.iterations)))
    if result.parameters.get("shortened") is False:
        rows.append(("routes", "some may be longer than need be: the time ran out"))
    rows.append(("time", f"{result.seconds:.2f} s (stopped: {result.stopped_by})"))
    return rows


def _band_in_words(result: "Result") -> str:
    highest = slots_needed(result.solution) - 1
    words = f"highest {channel_word(result.rules)} {highest}, of 0 to {result.wavelengths - 1}"
    if "lowest_band" in result.parameters:
        is_lowest = result.parameters["lowest_band"]
        words += " (the lowest possible)" if is_lowest else " (not proven to be the lowest)"
    return words


def _bounds_on_accepted(result: "Result") -> Iterator[tuple[str, str]]:
    if result.certified_bound is not None or result.solver_bound is not None:
        yield "upper bound", _bound_in_words(result.certified_bound, result.solver_bound)
    yield "status", _status_in_words(result)
    if result.hop_limited_bound is not None:
        hops = result.parameters.get("max_hops")
        most = in_digits(result.hop_limited_bound)
        if "values" in result.rules:
            most = f"a value of {most}"
        yield "hop limit", f"at most {most} fit within {hops} hops"


def _bounds_on_w(result: "Result", fewest: Fewest) -> Iterator[tuple[str, str]]:
    spare = result.wavelengths - (fewest.solver_lower_bound or fewest.lower_bound)
    channels = f"{channel_word(result.rules)}s"
    yield channels, f"{result.wavelengths} carry every request that has a route"
    yield "lower bound", _bound_in_words(fewest.lower_bound, fewest.solver_lower_bound)
    yield "status", f"at most {spare} above the fewest" if spare else "the fewest: proven"


def _status_in_words(result: "Result") -> str:
    if result.status == "optimal":
        return "optimal"
    if result.upper_bound is None:
        return "feasible"
    return f"feasible, {gap_in_words(result.value, result.upper_bound)}"


def _bound_in_words(certified: Value | None, by_solver: Value | None) -> str:
    proven = certified if certified is None else in_digits(certified)
    if by_solver is None:
        return f"{proven} (by certificate)"
    return f"{in_digits(by_solver)} (by HiGHS; the certificate proves {proven})"


def certificate_of(result: "Result") -> "Certificate | None":
    """The certificate that says what is scarce."""
    return result.fewest.certificate if result.fewest else result.certificate
