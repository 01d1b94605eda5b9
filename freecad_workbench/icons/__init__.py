"""The icons, as SVG files."""
