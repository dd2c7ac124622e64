"""Quadrature, roots, line searches and formulas, all on arrays. Nothing here knows about reliability."""
