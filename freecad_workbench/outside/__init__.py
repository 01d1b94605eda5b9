"""What works outside FreeCAD: finding it, running jobs in it, and installing into it. Nothing here imports it first."""
