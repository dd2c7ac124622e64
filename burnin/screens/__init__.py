"""Screens: each takes a population to its survivors, at a yield and a cost."""
