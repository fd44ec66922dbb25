"""A behavior-tree mission engine for small mobile robots.

The public surface is the command line, the file formats, and the names in `__all__` of
`missiontree.trees`, `missiontree.behaviors`, `missiontree.hal`, `missiontree.geometry` and
`missiontree.testing`. Everything else may change.
"""
