"""The physical process, unit by unit. It shares distributions with the engine, and no integrals."""
