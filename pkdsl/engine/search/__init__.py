"""Searches for the integer optimum."""
