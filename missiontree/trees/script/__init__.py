"""The XML format's scripting language. It has a parser of its own, and nothing is ever run as Python."""

from missiontree.trees.script.code import Code
from missiontree.trees.script.values import ScriptError

__all__ = ["Code", "ScriptError"]
