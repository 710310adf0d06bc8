"""For plug-ins: numba kernels that cost nothing until they are called."""

from pipeline.base.jit import kernel

__all__ = ["kernel"]
