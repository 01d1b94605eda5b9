"""Structural analysis that knows no CAD."""
