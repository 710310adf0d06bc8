"""What every stage provides."""

from __future__ import annotations

from abc import abstractmethod

from pipeline.artwork import Drawing
from pipeline.base.options import Options
from pipeline.context import Context, Tool


class Stage(Options):
    """A step between the pattern and the machine. Its fields are its options in the job."""

    @abstractmethod
    def apply(self, drawing: Drawing, context: Context) -> Drawing:
        """A changed drawing, in millimetres. It is called for each vector part of each sheet."""

    @property
    def is_for_stencil(self) -> bool:
        """Whether it says that the cloth is kept, and the outermost shapes are holes in it."""
        return False

    def overhang(self, tool: Tool) -> float:
        """How far, in millimetres, it may move lines outwards. A layout leaves that much free at the bed's edge."""
        return 0.0

    def check(self, drawing: Drawing, context: Context) -> None:
        """For `fabricate check`: refuse options that cannot work on this drawing. Calls no kernel."""
