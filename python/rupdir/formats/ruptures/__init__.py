"""Rupture files: one module a format, each yielding a plain record, which `reading` turns into a Rupture."""
