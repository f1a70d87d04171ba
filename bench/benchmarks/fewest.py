"""The fewest wavelengths on sets W, Y and Z, beside the best known values."""

from collections.abc import Iterator

from ...instances import load_instance
from ...instances.sources.catalogue import entries
from ...models import fewest


def on_the_catalogue() -> Iterator[str]:
    rows = []
    for entry in (entry for entry in entries() if entry.best_known and entry.lower_bound):
        instance = load_instance(entry.name)
        found = fewest(instance)
        baseline = fewest(instance, "bfd", time_limit=0.001).wavelengths
        assert found.fewest and entry.best_known and entry.lower_bound
        rows.append(
            (
                found.wavelengths,
                entry.best_known,
                found.fewest.lower_bound,
                entry.lower_bound,
                baseline,
            )
        )
        yield "{}: {} (best known {}), lower bound {} (listed {}), bfd {}, {:.1f} s".format(
            entry.name, *rows[-1], found.seconds
        )
    sums = map(sum, zip(*rows, strict=True))
    yield "sums: {} (best known {}), lower bound {} (listed {}), bfd {}".format(*sums)
    yield (
        f"of {len(rows)}: {sum(r[0] < r[1] for r in rows)} below the best known, "
        f"{sum(r[0] > r[1] for r in rows)} above it, {sum(r[0] == r[2] for r in rows)} proven, "
        f"{sum(r[2] < r[3] for r in rows)} with a lower bound under the listed"
    )
