"""The earthquakes of a HAZ source file, listed and measured as HAZ 45.2 and 45.3 do it. See docs/haz45-check.md."""
