"""Distributions on the positive numbers, and the laws by which stress speeds up a life."""
