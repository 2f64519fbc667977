"""Ruptures, sites, and the coordinates and distances between them."""
