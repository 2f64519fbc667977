"""Text, encodings, CSV and workbooks. Nothing here knows of earthquakes."""
