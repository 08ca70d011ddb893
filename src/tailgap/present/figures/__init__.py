"""The figures. `tailgap.plots` exports the ones that are public."""
