"""The paper's four experiments, to run, change and extend. The names listed here are public.

>>> from fuo import experiments
>>> tsp = experiments.tsp()
>>> rows = tsp.sweep(["TOUR2-R", "TOUR2-F"], population=250, runs=100)  # rows of Figure 8
"""

from fuo.experiments._deceptive import deceptive
from fuo.experiments._max_sat import max_sat
from fuo.experiments._set_covering import set_covering
from fuo.experiments._tsp import tsp
from fuo.experiments.experiment import Experiment

__all__ = ["Experiment", "deceptive", "max_sat", "set_covering", "tsp"]
