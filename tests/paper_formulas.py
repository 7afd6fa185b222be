from problems.paper_formulas import PAPER_FORMULAS

__all__ = ["PAPER_FORMULAS"]
