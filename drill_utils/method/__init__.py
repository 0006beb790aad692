"""Each step of the method as a plain function on numbers, arrays and tables. All of it is public.

Numbers in brackets are the equations of Min et al., arXiv:2603.18844. Each module lists its names in `__all__`.
"""

# ruff: noqa: F403
from drill_utils.method.correlation import *
from drill_utils.method.economics import *
from drill_utils.method.elicitation import *
from drill_utils.method.metrics import *
from drill_utils.method.objectives import *
from drill_utils.method.operators import *
from drill_utils.method.picks import *
from drill_utils.method.plays import *
from drill_utils.method.posterior import *
from drill_utils.method.record import *
from drill_utils.method.reserves import *
from drill_utils.method.sampling import *
from drill_utils.method.sorting import *
