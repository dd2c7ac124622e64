"""Validated, immutable inputs. A table of a study file and a constructor's arguments are the same thing."""
