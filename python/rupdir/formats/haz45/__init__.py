"""The files of the hazard program HAZ, versions 45.2 and 45.3."""
