"""What takes a solver: claims about formulas, and shortening with a proof for each cut."""

from lukas.moved import forwarding

__getattr__ = forwarding(__name__)
