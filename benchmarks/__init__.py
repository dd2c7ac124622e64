"""burnin against the scripts that an engineer would otherwise write. Run with `make benchmark`."""
