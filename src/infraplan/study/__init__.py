"""Study files, and the scenarios that they resolve to."""

from infraplan.study.resolve import BASE, Scenario, Study, load_study

__all__ = ["BASE", "Scenario", "Study", "load_study"]
