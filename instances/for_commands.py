"""All that the command line uses of this package, beyond its public names."""

from .by_name import UNSERVED_SUFFIXES, save_unserved
from .errors import first_few
from .explanations.carried import by_priority
from .explanations.hopeless import warn_of_too_wide
from .explanations.summary import bottleneck_lines, summary_of, summary_with
from .formats.networks.saving import format_instance
from .formats.plans.checking import check_plan
from .formats.plans.frequencies import band_of
from .formats.plans.proof_json import certificate_record
from .formats.plans.result_json import result_document
from .formats.plans.saving import RESULT_SUFFIXES, check_fits_a_sheet
from .formats.plans.workbook import format_table
from .formats.text.atomic import (
    check_spares,
    check_suffix,
    check_writable,
    make_folder,
    write_atomically,
)
from .formats.text.csv_text import format_csv
from .formats.text.json_text import format_json
from .limits import check_size
from .options import (
    OPTIONS,
    DemandSource,
    GivenMeanings,
    LoadOptions,
    Mix,
    Option,
    PathLike,
    Paths,
    flag_for,
)
from .problem.rules import describe_rules
from .problem.totals import requested_value
from .problem.values import difference, in_digits
from .problem.wavelengths import wavelengths_for
from .sources.catalogue import cache_folder, expand
from .sources.facts import catalogue_facts, facts_about
from .sources.fetch import fetch_sets
from .sources.loading import read_instance
from .sources.reading import Reading

__all__ = [
    "OPTIONS",
    "RESULT_SUFFIXES",
    "UNSERVED_SUFFIXES",
    "DemandSource",
    "GivenMeanings",
    "LoadOptions",
    "Mix",
    "Option",
    "PathLike",
    "Paths",
    "Reading",
    "band_of",
    "bottleneck_lines",
    "by_priority",
    "cache_folder",
    "catalogue_facts",
    "certificate_record",
    "check_fits_a_sheet",
    "check_plan",
    "check_size",
    "check_spares",
    "check_suffix",
    "check_writable",
    "describe_rules",
    "difference",
    "expand",
    "facts_about",
    "fetch_sets",
    "first_few",
    "flag_for",
    "format_csv",
    "format_instance",
    "format_json",
    "format_table",
    "in_digits",
    "make_folder",
    "read_instance",
    "requested_value",
    "result_document",
    "save_unserved",
    "summary_of",
    "summary_with",
    "warn_of_too_wide",
    "wavelengths_for",
    "write_atomically",
]
