"""The paper's method (section 4), on OR-Tools with SCIP. Numbers in brackets are the paper's equations."""

from routing.cdp.mip.run import mip

__all__ = ["mip"]
