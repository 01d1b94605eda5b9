"""Cross-sections. A point of one is (z, y): right and up, seen from the bar's first node."""
