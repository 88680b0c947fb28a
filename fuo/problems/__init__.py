"""The problems of the paper. The names listed here are public; the modules are private."""

from fuo.problems._deceptive import Deceptive
from fuo.problems._fitness_tree import FitnessTree
from fuo.problems._max_sat import MaxSat
from fuo.problems._set_cover import SetCover
from fuo.problems._tsp import TSP, RandomTSP
from fuo.problems._unimodal import Unimodal

__all__ = ["TSP", "Deceptive", "FitnessTree", "MaxSat", "RandomTSP", "SetCover", "Unimodal"]
