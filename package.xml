<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>Rotula</name>
  <description>Model a frame, and see how and at what load it collapses: mechanism, plastic hinges and diagrams.</description>
  <version>0.1.0</version>
  <maintainer email="">The Rotula developers</maintainer>
  <license file="LICENSE">MIT</license>
  <icon>freecad_workbench/icons/rotula.svg</icon>
  <content>
    <workbench>
      <name>Rotula</name>
      <classname>RotulaWorkbench</classname>
      <subdirectory>freecad_workbench</subdirectory>
      <icon>icons/rotula.svg</icon>
      <freecadmin>0.20.0</freecadmin>
      <depend>numpy</depend>
      <depend>scipy</depend>
      <depend>matplotlib</depend>
      <depend>ezdxf</depend>
      <tag>structural analysis</tag>
    </workbench>
  </content>
</package>
