"""Run by FreeCAD at start-up, with or without its window. Newer versions open only proxies that are loaded."""

from freecad_workbench.outside.libraries import start

start()
