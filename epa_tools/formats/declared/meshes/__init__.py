"""Meshes. The nodes keep the file's own numbers, and all nodes of an element or face are joined.

The common text formats are read here, since meshio renumbers the nodes, and cannot read
polygonal VTK data. It reads the others, if it is installed.
"""
