"""Each kind of table, written in many ways. A reading is right, or a question that leads to it.

A user who is asked knows what each column holds, and answers with an option that the question has.
"""

import csv
import io
import random
import re
import shlex
from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import pytest

from maxrwa.instances import InputError, load_solution
from maxrwa.instances.options import LoadOptions
from maxrwa.instances.sources.loading import read_instance

pytestmark = pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
DRAWS = range(400)
PAIRS = [("A", "B"), ("B", "C"), ("A", "C")]
LINKS = "from,to,km\nA,B,100\nB,C,100\nA,C,100\n"
MILE = Fraction("1.609344")

# By meaning: headings that may be asked about, each with what 1 km, slot or Gb/s is in its unit.
KM = {" (km)": 1, " [km]": 1, "_km": 1, " in km": 1, " (m)": 1000, " (mi)": 1 / MILE, "": 1}
GBPS = {" (Gb/s)": 1, " [Gbit/s]": 1, "_gbps": 1, " (Mb/s)": 1000, " (kbps)": 10**6}
GBPS |= {" (Tb/s)": Fraction(1, 1000), " (10 Gb/s)": Fraction(1, 10)}
SLOT = Fraction("12.5")
GHZ = {" (GHz)": SLOT, " [MHz]": 1000 * SLOT, "_ghz": SLOT, " (12.5 GHz)": 1, " (slots)": 1}


def headings(names, units):
    return {name + unit: factor for name in names.split("|") for unit, factor in units.items()}


HEADINGS = {
    "km": headings("length|Distance|fibre length|span length", KM) | {"km": 1, "Trasse (km)": 1},
    "reach": headings("reach|Max. reach|transmission reach|maximum length|range|Reichweite", KM),
    "rate": headings("rate|bit rate|Line rate|bandwidth|capacity|speed", GBPS) | {"Gb/s": 1},
    "width": headings("width|channel spacing|bandwidth|channel BW|spectrum|occupied", GHZ)
    | headings("slots|Slices|num_slots|FSUs|# slots|slice width|slots needed", {"": 1})
    | {"slots (12.5 GHz)": 1, "spacing": SLOT, "width": SLOT, "M": 1, "grid units": 1},
    "count": headings("count|Qty|number of requests|lightpaths|circuits|copies|N", {"": 1}),
    "fibres": headings("fibres|No. of fibers|fibre pairs|parallel|count", {"": 1}),
    "efficiency": headings("spectral efficiency|SE|efficiency (b/s/Hz)|bits per symbol", {"": 1})
    | {"Gb/s per slot": SLOT, "slot capacity (Gb/s)": SLOT, "bits": 1},
    "wavelength": headings("wavelength|first slot|start_slot|channel|lambda|Kanal", {"": 1}),
    "last slot": headings("last slot|end_slot|Last Slice|upper", {"": 1}),
}
EXTRAS = {
    "cost (EUR)": 1200,
    "OSNR (dB)": 17.5,
    "year": 2027,
    "loss (dB/km)": 0.2,
    "symbol rate (Gbaud)": 64,
    "error rate (%)": 3,
    "ticket": 77,
    "min spacing margin": 2,
    "top speed grade": 4,
}
REMARKS = ["gold", "50% protected", "ACME # west", "see // note", "", "100% up, 2 paths"]


class Column(NamedTuple):
    heading: str
    meaning: str  # "ignore" for an extra one
    cells: list
    is_in_ghz: bool = False


def written(number):
    return f"{float(number):.15g}" if number != "" else ""


def column(draw, meaning, numbers):
    heading, factor = draw.choice(list(HEADINGS[meaning].items()))
    cells = [written(number and number * factor) for number in numbers]
    return Column(heading, meaning, cells, is_in_ghz=heading in ("spacing", "width"))


def table(draw, fixed, own):
    """The text, and all its columns. The `fixed` ones need no guessing."""
    rows = len(own[0].cells)
    extras = draw.sample(list(EXTRAS.items()), draw.randint(0, 2))
    columns = [*own, *(Column(name, "ignore", [str(n)] * rows) for name, n in extras)]
    columns += [
        Column("note", "text", draw.choices(REMARKS, k=rows)) for _ in range(draw.randint(0, 1))
    ]
    draw.shuffle(columns)
    columns = [*(Column(name, "text", cells) for name, cells in fixed.items()), *columns]
    out = io.StringIO()
    out.write(draw.choice(["", "# made by hand\n", "Network plan\n"]))
    writer = csv.writer(out, delimiter=draw.choice(",;\t"), lineterminator="\n")
    writer.writerow([each.heading for each in columns])
    writer.writerows(zip(*(each.cells for each in columns), strict=True))
    return out.getvalue(), columns


OWN_OPTIONS = {"width": "slots", "reach": "reach", "rate": "rate", "count": "count"}
OWN_OPTIONS |= {"km": "km", "fibres": "fibres"}


def true_answer(question, kind, columns):
    """Of the options that it offers, the first that is true of the table."""
    if "--decimal" in question:
        return "decimal", "."
    for option, given in re.findall(r"--([\w-]*column) ('[^']*'|[^\s,]+)", question):
        (given,) = shlex.split(given)
        key, _, meant = given.removeprefix(f"{kind}:").rpartition("=")
        if key == "HEADING":  # the user finds the column of that meaning
            meant = {"width": "width|last slot", "efficiency": "efficiency|rate"}.get(meant, meant)
            own = next(each for each in columns if re.fullmatch(meant, each.meaning))
            return "column", f"{kind}:{own.heading}={'GHz' if own.is_in_ghz else own.meaning}"
        for each in columns:
            truth = "GHz" if each.is_in_ghz else each.meaning
            if (key, meant) == (each.heading, truth):
                return "column", given
            if given == each.heading and option == f"{OWN_OPTIONS.get(truth)}-column":
                return option.replace("-", "_"), given
    raise AssertionError(f"no true answer to: {question}")


def answered(read, kind, text, columns, asked):
    """What `read` gives, once its questions are answered."""
    options = {"column": []}
    for _ in range(6):
        try:
            return read(**options)
        except InputError as error:
            print(text, error)
            asked[text] += 1
            name, answer = true_answer(str(error), kind, columns)
            options[name] = [*options["column"], answer] if name == "column" else answer
    raise AssertionError("the questions do not end")


def check_extras_are_named(reading, columns):
    said = " ".join(reading.summary)
    ignored = " ".join(re.findall(r"ignored (?:'[^']*'(?: and |, )?)+", said))
    assert all(repr(each.heading) in ignored for each in columns if each.meaning == "ignore"), said


def ends():
    return {"from": [u for u, _ in PAIRS], "to": [v for _, v in PAIRS]}


def in_km(lengths):
    return [km and round(km, 6) for km in lengths]


def most_need_no_question(asked):
    return len(asked) < 0.7 * len(DRAWS)


def test_links(write):
    asked = Counter()
    for draw in map(random.Random, DRAWS):
        km, fibres = draw.sample(range(40, 900), 3), draw.choices((1, 2, 3), k=3)
        own = [column(draw, "km", km), column(draw, "fibres", fibres)]
        text, columns = table(draw, ends(), own)

        def read(text=text, **options):
            options |= {"traffic": "all-pairs", "reach": 2000, "directed": True}
            return read_instance(write("l.csv", text), LoadOptions(**options))

        reading = answered(read, "links", text, columns, asked)
        expected = [each for each, count in zip(km, fibres, strict=True) for _ in range(count)]
        assert in_km(reading.instance.lengths) == expected, text
        check_extras_are_named(reading, columns)
    assert most_need_no_question(asked)


@pytest.mark.parametrize("given", ["width", "rate"])
def test_demands(write, given):
    asked = Counter()
    write("l.csv", LINKS)
    grid = {"flex_grid": True}
    if given == "rate":
        grid = {"modulations": write("m.csv", "reach,Gb/s per slot\ninf,50\n")}
    for draw in map(random.Random, DRAWS):
        slots, counts = draw.choices(range(1, 9), k=3), draw.choices(range(1, 6), k=3)
        reaches = [draw.randint(100, 3000), "", draw.randint(100, 3000)]
        amounts = slots if given == "width" else [50 * each for each in slots]
        own = [column(draw, given, amounts), column(draw, "reach", reaches)]
        text, columns = table(draw, ends(), [*own, column(draw, "count", counts)])

        def read(text=text, **options):
            return read_instance(
                "l.csv", LoadOptions(demands=write("d.csv", text), **grid, **options)
            )

        reading = answered(read, "demands", text, columns, asked)
        demands = reading.instance.demand_list
        assert [(d.count, d.modes[0].slots) for d in demands] == [*zip(counts, slots, strict=True)]
        assert in_km(d.modes[0].reach for d in demands) == [km or None for km in reaches], text
        check_extras_are_named(reading, columns)
    assert most_need_no_question(asked)


@pytest.mark.parametrize("kind", ["modulations", "transceivers"])
def test_modulations(write, kind):
    asked = Counter()
    write("l.csv", LINKS)
    write("d.csv", "from,to,Gb/s\nA,B,300\n")
    for draw in map(random.Random, DRAWS):
        reaches = sorted(draw.sample(range(200, 4000), 2))
        if kind == "modulations":
            own, widths = [column(draw, "efficiency", [4, 2])], [6, 12]
        else:
            widths = [draw.randint(3, 6), draw.randint(7, 9)]
            own = [column(draw, "rate", [400, 300]), column(draw, "width", widths)]
        own.append(column(draw, "reach", reaches))
        if len({each.heading for each in own}) < len(own):
            continue
        text, columns = table(draw, {"name": ["fast", "far"]}, own)

        def read(text=text, **options):
            modulations = write("m.csv", text)
            return read_instance(
                "l.csv", LoadOptions(demands="d.csv", modulations=modulations, **options)
            )

        reading = answered(read, "modulations", text, columns, asked)
        modes = reading.instance.demand_list[0].modes
        assert [mode.slots for mode in modes] == widths, text
        assert in_km(mode.reach for mode in modes) == reaches, text
        check_extras_are_named(reading, columns)
    assert most_need_no_question(asked)


def placed(draw):
    """Each row's first slot and width, and the columns that give them."""
    firsts, widths = draw.sample(range(40), 3), draw.choices(range(2, 7), k=3)
    lasts = [first + width - 1 for first, width in zip(firsts, widths, strict=True)]
    extent = draw.choice([column(draw, "width", widths), column(draw, "last slot", lasts)])
    return firsts, widths, [column(draw, "wavelength", firsts), extent]


def paths():
    return {"path": [" > ".join(pair) for pair in PAIRS]}


@pytest.mark.parametrize("rows", [ends, paths])
def test_lit_channels(write, rows):
    asked = Counter()
    write("l.csv", LINKS)
    write("d.csv", "from,to,slots\nA,B,2\n")
    for draw in map(random.Random, DRAWS):
        firsts, widths, own = placed(draw)
        text, columns = table(draw, rows(), own)

        def read(text=text, **options):
            lit = write("lit.csv", text)
            return read_instance(
                "l.csv", LoadOptions(demands="d.csv", flex_grid=True, lit=lit, **options)
            )

        reading = answered(read, "lit", text, columns, asked)
        lightpaths = zip(PAIRS, firsts, widths, strict=True)
        expected = {(*pair, first + n) for pair, first, width in lightpaths for n in range(width)}
        assert set(reading.instance.lit) == expected, text
        check_extras_are_named(reading, columns)
    assert most_need_no_question(asked)


def test_plans(cli, write):
    asked = Counter()
    write("l.csv", LINKS)
    for draw in map(random.Random, DRAWS[:150]):
        firsts, widths, own = placed(draw)
        text, columns = table(draw, paths(), own)
        rows = (f"{u},{v},{slots}\n" for (u, v), slots in zip(PAIRS, widths, strict=True))
        write("d.csv", "from,to,slots\n" + "".join(rows))

        def read(column, decimal=".", text=text):
            options = [word for each in column for word in ("--column", each)]
            options += ["--demands", "d.csv", "--flex-grid", "--decimal", decimal, "-w", 48]
            done = cli("verify", "l.csv", write("plan.csv", text), *options)
            if done.status == 2:
                raise InputError(done.err)
            return done, column

        done, answers = answered(read, "plan", text, columns, asked)
        assert "3 requests accepted" in done.out, text
        assert all(repr(c.heading) in done.err for c in columns if c.meaning == "ignore")
        if "--decimal" not in done.err:
            solution = load_solution("plan.csv", column=answers)
            assert [(p.wavelength, p.slots) for p in solution] == [
                *zip(firsts, widths, strict=True)
            ]
