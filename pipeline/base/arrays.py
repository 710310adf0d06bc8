"""Names for the kinds of array that recur."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complexfloating[Any, Any]]
"""Places or directions as `x + yj`: in millimetres with y down, unless a function says otherwise."""
Indices = NDArray[np.integer[Any]]
"""Positions in another array, or labels numbered from zero."""
Integers = NDArray[np.integer[Any]]
"""Whole numbers that are not positions, such as counts."""
Floats = NDArray[np.floating[Any]]
"""Measures, one for each item."""
Mask = NDArray[np.bool_]
"""A flag for each item."""
Bytes = NDArray[np.uint8]
"""Palette indices, codes or packed bits."""
Colours = NDArray[np.uint8]
"""sRGB bytes along the last axis: red, green, blue, and perhaps alpha."""
Geometries = NDArray[np.object_]
"""Shapely geometries."""
Array = NDArray[Any]
"""For functions that take several of these kinds."""
