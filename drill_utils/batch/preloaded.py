"""Imported once, by the process of which the kernels are forks: everything that the notebooks use."""

import importlib

from drill_utils import views

for name in views.__all__:
    getattr(views, name)
for module in (
    "drill_utils.method",
    "drill_utils.solvers.solve",
    "matplotlib.pyplot",
    "scipy.stats",
):
    importlib.import_module(module)
