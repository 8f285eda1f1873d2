"""A decorator for public functions, whose results must not depend on `numpy.seterr`."""

import numpy as np

# The tail of a series or of a weight is meant to round to 0, even if the caller has NumPy raise.
ignoring_underflow = np.errstate(under="ignore")
