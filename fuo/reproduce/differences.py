"""Each claim that fails, wholly or in part, with its likely cause. The article prints these."""

from fuo.analysis.claims import NOT_REPRODUCED, PARTLY, REPRODUCED
from fuo.reproduce.passages import Passage

DIFFERENCES = [
    Passage(
        "How does a tournament's time grow on the deceptive problem?",
        "Tournaments are slower on the deceptive problem than reported.",
        "The paper reads a power of 2 off its runs of TOUR2-R. We measure {D2[exponent]}, and an "
        "exact solution gives {D2[exact_exponent]}. An unfit individual wins a tournament only "
        "against another unfit one, and that costs a further factor. The power 2 returns for "
        "optima far narrower than one in P, where the individual mostly meets itself. The "
        "difference only strengthens the paper's case.",
        {"D2": NOT_REPRODUCED},
    ),
    Passage(
        "Do the estimates for the fitness tree hold?",
        "The fitness tree takes longer to climb than estimated.",
        "The paper calls its formulas rules of thumb. On all but our lowest tree FUSS needs about "
        "{F2[taller]} times its formula or more, and FUDS {F3[taller]} times. Both assume that a "
        "level's species are equally common. But the first to arrive is copied most, and the "
        "commonest of {F5[species]} holds {F5[commonest]} of its level.",
        {"F2": PARTLY, "F3": PARTLY, "F5": NOT_REPRODUCED},
    ),
    Passage(
        "Does the bound for continuous fitness hold?",
        "The bound for continuous fitness has an exception.",
        "It holds in {I5[held]} of {I5[settings]} settings. In a long climb FUSS's time exceeds it "
        "by a factor of at least {I5[worst]}. The likely cause is that random deletion keeps "
        "removing its few best individuals.",
        {"I5": PARTLY},
    ),
    Passage(
        "Is FUDS better than deleting one of the closest pair?",
        "Deleting one of the two closest in fitness beats FUDS.",
        "The paper finds the opposite, on a problem that it does not name. Under tournaments "
        "FUDS's tours are {S6[fuds_longer]} longer. Two tours of equal length are nearly always "
        "copies, so the closest pair thins copies, which FUDS's wide levels cannot see. With "
        "rounded distances its lead is gone.",
        {"S6": PARTLY, "W17": REPRODUCED},
    ),
    Passage(
        "Which populations gain most from FUDS on tours?",
        "On tours, large populations gain most from FUDS.",
        "The paper says small ones. For the best tournament size FUDS saves {P13[tuned_small]} at "
        "population 250 and {P13[tuned_large]} at 5000. We do not know the cause, but the "
        "differences are about as large as the error bars of the paper's number of runs.",
        {"P13": NOT_REPRODUCED},
    ),
    Passage(
        "What does FUDS do with 100 cities?",
        "With 100 cities FUDS harms strong tournaments.",
        "Their tours get {P8[strong_loss]} longer, though we tried no size above 12. A tournament "
        "of two never leaves the lowest of our levels, so FUDS helps it only with tighter bounds. "
        "The paper gives no population or stop rule for these runs.",
        {"P8": NOT_REPRODUCED},
        turns_on={"P8": "FUDS's bounds"},
    ),
    Passage(
        "How good is FUSS on set covering?",
        "FUSS is worse on set covering.",
        "In small populations its covers cost {C7[over_smallest]} more than the smallest "
        "tournament's, which the paper has it beat. In the largest they still cost "
        "{C2[large_gap]} more than the best tournament's. Probably the authors' operators differ "
        "from all that we tried, or their largest tournaments were larger.",
        {"C7": NOT_REPRODUCED, "C2": PARTLY},
    ),
    Passage(
        "What does FUDS cost small populations on MAX-SAT?",
        "On MAX-SAT, FUDS costs small populations more.",
        "Tournaments lose {M9[small_loss]} at population 250, and weak ones {M6[weak_loss]} at "
        '150. Few places are then left for the fit. The paper says only "slightly below", so '
        "the limit is ours. It also finds that the number of levels matters little, but here more "
        "levels than its √P shrink the loss, so we may simply have missed the authors' setting.",
        {"M2": PARTLY, "M6": NOT_REPRODUCED, "M9": PARTLY},
        turns_on={"M2": "the number of levels"},
    ),
    Passage(
        "Does FUDS change the diversity among the fit?",
        "FUDS makes the fit more alike under weak selection.",
        "Under a tournament of three they are {V4[tour3_loss]} closer. A likely cause, which we "
        "have not tested, is that the fit become a small population of their own.",
        {"V4": PARTLY},
    ),
    Passage(
        "Do the details of Figures 11 and 12 hold?",
        "Two details of Figures 11 and 12 differ.",
        "Runs get stuck at a diversity of {V6[ends]} among the fit, not 12 to 17; we do not know "
        "why. And {V11[tail]} of TOUR4-F's population satisfy under 550 clauses, which may well be "
        'the paper\'s "practically none", but is more than our rule allows.',
        {"V6": PARTLY, "V11": NOT_REPRODUCED},
    ),
]
