"""Between a FreeCAD document and a Model. It works without the window."""
