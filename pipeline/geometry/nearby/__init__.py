"""Finding points near other points and near lines.

`tree` is the search to use. Two others stand beside it, each for a reason:

- `squares` calls no kernel, so importers can join lines during `fabricate check`, which must not load numba.
- `sweep` answers one question about every needle point at once, in less time than the tree takes to build.

`geometry.contact` searches pairs of whole edges, and leaves out neighbours along the line as it goes.
"""

from pipeline.geometry.nearby.squares import close_pairs
from pipeline.geometry.nearby.sweep import survey
from pipeline.geometry.nearby.tree import Tree, gather, neighbours

__all__ = ["Tree", "close_pairs", "gather", "neighbours", "survey"]
