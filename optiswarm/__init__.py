"""What the service and the workers share."""

import os

__version__ = "0.2.0"

# The engine holds the BLAS to one thread, but threadpoolctl cannot reach Apple's. That is told before it loads.
os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
