"""For plug-ins: numba kernels that cost nothing until they are called."""

from pipeline.base.cache import kept_between_runs
from pipeline.base.jit import formula, kernel, kernel_beyond

__all__ = ["formula", "kept_between_runs", "kernel", "kernel_beyond"]
