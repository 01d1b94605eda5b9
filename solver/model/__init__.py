"""What a structure is: nodes, bars, loads, units, sections and materials."""
