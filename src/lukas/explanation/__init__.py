"""Why a row got its class, and the smallest change that gives it another."""

from lukas.moved import forwarding

__getattr__ = forwarding(__name__)
