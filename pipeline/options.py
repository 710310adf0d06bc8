"""For plug-ins: declaring options."""

from pipeline.base.options import Options, one_or_many
from pipeline.base.spelling import canonical

__all__ = ["Options", "canonical", "one_or_many"]
