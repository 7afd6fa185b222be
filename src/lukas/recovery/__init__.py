"""From a table of degrees, a function or a network to its formula."""

from lukas.moved import forwarding

__getattr__ = forwarding(__name__)
