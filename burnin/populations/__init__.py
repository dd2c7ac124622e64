"""The failure-rate engine: populations as weighted subpopulations, and what their survivors are like."""
