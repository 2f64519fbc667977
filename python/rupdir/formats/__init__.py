"""File formats, one module each. They yield plain records and know nothing of geometry. See docs/formats.md."""
