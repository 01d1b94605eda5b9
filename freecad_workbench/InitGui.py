"""Run by FreeCAD's window at start-up."""

from freecad_workbench.commands.workbench import register

register()
