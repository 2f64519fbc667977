"""What analysts compute from the models: adjustments for a rupture, spectra, neutrality and forecasts."""
