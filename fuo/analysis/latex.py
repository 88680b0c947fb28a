"""A table as LaTeX source, in which any text stays text."""

import re
from collections.abc import Collection, Iterable, Sequence

ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "{}$&#_%"}
    | {sign: f"{{{sign}}}" for sign in "[]*"}  # at a row's start, they would belong to the \\ above
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
    }
)
SIGNS = {"-": "$-$", "∞": r"$\infty$", "<": "$<$"}


def text(words: object) -> str:
    """The words on one line, with nothing left that LaTeX would obey or join into a dash."""
    line = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", str(words)).split())
    return re.sub("-(?=-)", "-{}", line.translate(ESCAPES))


def numbers(value: object) -> str:
    """An estimate or a p-value as we print them, with true signs and powers of ten."""

    def typeset(match: re.Match[str]) -> str:
        return rf"${match[1]} \times 10^{{{int(match[2])}}}$" if match[1] else SIGNS[match[0]]

    return re.sub(r"(-?[\d.]+)e([-+]\d+)|[-∞<]", typeset, str(value))


def table(
    caption: str, head: Sequence[str], rows: Iterable[Sequence[object]], words: Collection[int]
) -> str:
    """A `table` for the booktabs package. The columns at the places `words` are not numbers."""

    def cell(place: int, value: object) -> str:
        return text(value) if place in words else numbers(value)

    alignment = "".join("l" if place in words else "r" for place in range(len(head)))
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{text(caption)}}}",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        " & ".join(map(text, head)) + r" \\",
        r"\midrule",
        *(" & ".join(cell(*each) for each in enumerate(row)) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
