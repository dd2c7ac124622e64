"""Global search over named decisions. It sees only a vectorised function, and knows no model."""
