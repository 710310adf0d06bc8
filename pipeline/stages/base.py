"""What every stage provides."""

from __future__ import annotations

from abc import abstractmethod

from pipeline.artwork import Drawing
from pipeline.base.options import Options
from pipeline.context import Context


class Stage(Options):
    """A step between the pattern and the machine. Its fields are its options in the job."""

    @abstractmethod
    def apply(self, drawing: Drawing, context: Context) -> Drawing: ...

    def check(self, drawing: Drawing, context: Context) -> None:
        """For `fabricate check`: refuse options that cannot work on this drawing. Calls no kernel."""
