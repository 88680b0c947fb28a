"""The paper's claims as code, in one module per notebook.

@claim("P0", "XIII", "FUDS shortens TOUR3's tours.", rule="The paired saving is positive.")
def p0(rows: pd.DataFrame) -> Finding:
    return better(saving(sample(rows, "TOUR3-F"), sample(rows, "TOUR3-R")), margins.LENGTH)

p0(rows).row()
"""

from fuo.paper.claims import margins
from fuo.paper.claims._core import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    VERDICTS,
    Claim,
    Finding,
    Verdict,
    as_markdown,
    claim,
)
from fuo.paper.claims._rules import (
    MIN_RUNS,
    about,
    all_of,
    better,
    equal,
    exact,
    no_worse,
    of_order,
    within,
)

__all__ = [
    "INCONCLUSIVE",
    "MIN_RUNS",
    "NOT_REPRODUCED",
    "PARTLY",
    "REPRODUCED",
    "VERDICTS",
    "Claim",
    "Finding",
    "Verdict",
    "about",
    "all_of",
    "as_markdown",
    "better",
    "claim",
    "equal",
    "exact",
    "margins",
    "no_worse",
    "of_order",
    "within",
]
