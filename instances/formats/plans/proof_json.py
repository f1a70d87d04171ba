"""Certificates as JSON, which result files and workbooks both hold."""

from typing import Any

from ...certificate import Certificate
from ...checker.claims import Fewest
from ...errors import InputError
from ...problem.labels import Label, as_label
from ..text.json_text import integer_if_whole, rows_of, whole_under


def certificate_record(certificate: Certificate) -> dict[str, Any]:
    record = {"scale": certificate.scale, "prices": list(map(list, certificate.prices))}
    if sets := certificate.odd_sets:
        record["odd_sets"] = [{"nodes": list(nodes), "price": price} for nodes, price in sets]
    if certificate.channel_prices is not None:
        record["channel_prices"] = list(map(list, certificate.channel_prices))
    if certificate.length_prices:
        record["length_prices"] = list(map(list, certificate.length_prices))
    return record


def fewest_record(fewest: Fewest) -> dict[str, Any]:
    record = {name: value for name, value in vars(fewest).items() if value is not None}
    return record | {"certificate": certificate_record(fewest.certificate)}


def certificate_in(record: Any) -> Certificate | None:
    """Only the shape is checked here. The verifier judges the numbers."""
    if record is None:
        return None
    if not isinstance(record, dict) or "scale" not in record:
        raise InputError("`certificate` needs `scale` and `prices`")
    rows = rows_of(record, "prices", "[tail, head, price]", None)
    return Certificate(
        scale=integer_if_whole(record["scale"]),
        prices=tuple((as_label(u), as_label(v), integer_if_whole(p)) for u, v, p in rows),
        odd_sets=_odd_sets(record.get("odd_sets") or []),
        channel_prices=_numbered_prices(record, "channel_prices", "wavelength"),
        length_prices=_numbered_prices(record, "length_prices", "metres") or (),
    )


def _odd_sets(records: Any) -> tuple[tuple[tuple[Label, ...], int], ...]:
    def has_nodes(record: Any) -> bool:
        return isinstance(record, dict) and isinstance(record.get("nodes"), list)

    if not isinstance(records, list) or not all(map(has_nodes, records)):
        raise InputError('`odd_sets` must be a list of {"nodes": [...], "price": N}')
    return tuple(
        (tuple(map(as_label, each["nodes"])), integer_if_whole(each.get("price")))
        for each in records
    )


def _numbered_prices(
    record: dict[str, Any], key: str, number: str
) -> tuple[tuple[Label, Label, int, int], ...] | None:
    if record.get(key) is None:
        return None
    rows = rows_of(record, key, f"[tail, head, {number}, price]", None)
    whole = integer_if_whole
    return tuple((as_label(u), as_label(v), whole(n), whole(p)) for u, v, n, p in rows)


def fewest_in(record: Any) -> Fewest | None:
    if record is None:
        return None
    if not isinstance(record, dict) or (least := whole_under(record, "lower_bound")) is None:
        raise InputError("`fewest` needs `lower_bound` and `certificate`")
    certificate = certificate_in(record.get("certificate")) or Certificate(1)
    by_solver = whole_under(record, "solver_lower_bound")
    return Fewest(least, bool(record.get("proven")), certificate, by_solver)
