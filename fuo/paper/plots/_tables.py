"""The numbers behind a figure, small enough to show beneath it."""

import pandas as pd


def compact(
    table: pd.DataFrame, index: str | list[str], columns: str | list[str], decimals: int = 2
) -> pd.DataFrame:
    """A figure's table as a grid of "mean ± half the interval", or "≥ mean" where censored.

    A table with `scheme` can also be laid out by `selection` and `deletion`.
    """
    if "scheme" in table:
        parts = table["scheme"].str.partition("-")
        table = table.assign(selection=parts[0], deletion=parts[2])
    cells = [
        f"≥ {row['mean']:.{decimals}f}"
        if row.get("censored")
        else f"{row['mean']:.{decimals}f} ± {(row['high'] - row['low']) / 2:.{decimals}f}"
        for row in table.to_dict("records")
    ]
    grid = table.assign(cell=cells).pivot(index=index, columns=columns, values="cell")
    down, across = (table.set_index(keys).index.unique() for keys in (index, columns))
    return grid.reindex(index=down, columns=across).fillna("")
