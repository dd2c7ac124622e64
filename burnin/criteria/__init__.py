"""Criteria: what the shipped units are worth, whatever screens they came through."""
