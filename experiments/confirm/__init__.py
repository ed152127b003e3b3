"""A second opinion on a finding, before it counts."""

from experiments.confirm.finding import confirm_finding

__all__ = ["confirm_finding"]
