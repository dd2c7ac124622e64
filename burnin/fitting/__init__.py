"""Maximum-likelihood fits of populations to life data."""
