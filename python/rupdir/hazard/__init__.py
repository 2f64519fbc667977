"""Many earthquakes at a time: sources, hazard curves and the forecast store."""
