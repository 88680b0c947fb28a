"""The steady-state loop of section XI. Private."""

# Part of every run's key. Raise it with any change to what a run computes.
VERSION = 1
