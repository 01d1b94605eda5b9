"""The FreeCAD workbench. Importing this package alone does not need FreeCAD."""
