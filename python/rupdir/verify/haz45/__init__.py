"""Recomputing a HAZ run from its input files. It shares nothing with fortran/haz45. See docs/haz45-check.md."""
