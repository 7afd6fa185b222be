"""The forms of rule that compete, each behind the protocol in `family.py`."""

from lukas.learner.families.checklists import CHECKLISTS, RAMPS, SLANTS
from lukas.learner.families.degrees import DEGREES
from lukas.learner.families.family import Family
from lukas.learner.families.logic import LOGIC

# In the order of their fitting, so each may begin from those before it.
FAMILIES: tuple[Family, ...] = (CHECKLISTS, RAMPS, SLANTS, DEGREES, LOGIC)
