"""The number types that formulas take and give."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Floats = float | Array
Mask = NDArray[np.bool_]
Times = NDArray[np.int64]
