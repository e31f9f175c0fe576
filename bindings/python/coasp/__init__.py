"""A goal-directed interpreter for answer set programs.

>>> import coasp
>>> rules = coasp.Program.from_text("grant(P,A) :- income(P,I), I < 30000, A is (30000-I)/10.")
>>> rules.add_facts("income", [("ann", 21000), ("bo", 45000)])
>>> [answer["A"] for answer in rules.query("grant(P,A)", P="ann", timeout=2)]
[900]
"""

from ._native import VERSION, Question, Term
from .answers import Answer, Answers
from .cases import Cases
from .errors import Error, InternalError, ProgramWarning, Unknown
from .explanation import Explanation
from .interview import Interview
from .models import Model, Models
from .program import Program
from .values import Value

__version__ = VERSION
__all__ = [
    "Answer",
    "Answers",
    "Cases",
    "Error",
    "Explanation",
    "InternalError",
    "Interview",
    "Model",
    "Models",
    "Program",
    "ProgramWarning",
    "Question",
    "Term",
    "Unknown",
    "Value",
]
