"""The figures that Brandão, Noronha and Ribeiro published. They never stand in for ours."""

from pathlib import Path

import pandas as pd


def published_cells() -> pd.DataFrame:
    """The 66 cells of Tables 1, 2 and 4. Where `exact` has a fraction, it is an upper bound."""
    return pd.read_csv(Path(__file__).with_name("published-cells.csv"))


def published_table_3() -> pd.DataFrame:
    return pd.read_csv(Path(__file__).with_name("published-table-3.csv"))
