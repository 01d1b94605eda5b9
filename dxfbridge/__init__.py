"""From a DXF drawing to a Model, and from a Scene into a copy of that drawing."""
