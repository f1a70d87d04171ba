"""A result in a few lines."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ..checker.claims import Fewest, hop_limit_of
from ..checker.verdict import gap_in_words
from ..problem.instance import Instance
from ..problem.rules import channel_word, describe_rules
from ..problem.values import Value, in_digits
from .bottlenecks import describe_bottlenecks
from .hopeless import count_hopeless
from .unserved import LOST

if TYPE_CHECKING:
    from ..certificate import Certificate
    from ..result import Result


def summary_of(result: "Result") -> list[str]:
    """The lines that need nothing but the result."""
    title = f"{result.instance}, W = {result.wavelengths}, {result.method}"
    return [title, *(f"  {name:<12} {text}" for name, text in facts_of(result))]


def summary_with(instance: Instance, result: "Result") -> list[str]:
    """With what the instance adds: the bottlenecks, and why requests were not served."""
    lines = summary_of(result) + bottleneck_lines(certificate_of(result), instance)
    if instance.rules or instance.unroutable:
        missing = count_hopeless(instance, hop_limit_of(result.parameters), result.wavelengths)
        missing[LOST] = result.requests - result.accepted - missing.total()
        reasons = [f"{count}: {reason}" for reason, count in missing.items() if count]
        lines += under_heading("not served", reasons)
    return lines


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
    if result.iterations is not None:
        rows.append(("iterations", str(result.iterations)))
    if result.parameters.get("shortened") is False:
        rows.append(("routes", "some may be longer than need be: the time ran out"))
    rows.append(("time", f"{result.seconds:.2f} s (stopped: {result.stopped_by})"))
    return rows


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
