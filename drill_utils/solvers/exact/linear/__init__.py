"""Private: the linear programme that bounds a node of the branch and bound.

It minimises cost · x + curvature · Σ (squared row · x)² over 0 ≤ x ≤ 1, with each
other row between two bounds. Read the modules in this order:

| Module | Job |
|---|---|
| `squares` | Writes a variance as a sum over the projects plus a few squared sums |
| `relaxation` | Packs the rows and those squares into sparse columns |
| `basis` | Holds the state of the simplex, and changes its basis |
| `pricing` | Loads a node, and works out the bound that the prices prove |
| `simplex` | The dual steps that improve the prices |
| `sharpening` | Raises the bound further by trying whole choices within each play |
"""
