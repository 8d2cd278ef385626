"""The type of most arrays outside the engine."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
