"""For plug-ins: numba kernels that cost nothing until they are called."""

from pipeline.base.jit import kernel, kernel_beyond

__all__ = ["kernel", "kernel_beyond"]
