"""The only way to SCIP. It keeps the log, honours limits, and reports status, bound and gap."""

from infraplan.solver.session import Solver
from infraplan.solver.settings import SolverSettings

__all__ = ["Solver", "SolverSettings"]
