"""Find and follow magnetic bright points. Every number comes from the Node product that this package carries."""

from ._bridge import MbptrackError, MbptrackWarning
from ._commands import compare, completeness, link, open_run, run, score
from ._results import Comparison, Cube, Run

__all__ = [
    "Comparison",
    "Cube",
    "MbptrackError",
    "MbptrackWarning",
    "Run",
    "compare",
    "completeness",
    "link",
    "open_run",
    "run",
    "score",
]
