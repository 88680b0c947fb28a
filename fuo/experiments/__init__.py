"""Runs and sweeps, their store and their statistics. Private."""
