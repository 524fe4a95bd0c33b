"""Names for the arrays that kernels take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Ints32 = NDArray[np.int32]
Ints16 = NDArray[np.int16]
Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Records = NDArray[Any]
