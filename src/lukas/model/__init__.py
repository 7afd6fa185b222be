"""A rule with what its learning left behind, its file, and how well it does."""

from lukas.moved import forwarding

__getattr__ = forwarding(__name__)
