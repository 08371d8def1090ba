"""The numerics: algorithms, problems and the search loop. No web and no database."""

import numpy  # noqa: F401 - loads the BLAS that the next line limits
from threadpoolctl import threadpool_limits

# Parallelism is across runs, and a threaded BLAS rounds differently from a serial one.
threadpool_limits(1, user_api="blas")
