"""One earthquake at a time: spectra, and statistics at its stations."""
