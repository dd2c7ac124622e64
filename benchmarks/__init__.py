"""burnin beside its rivals, and beside the scripts that an engineer would otherwise write: `make benchmark`."""
