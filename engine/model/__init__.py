"""What a solution is worth: confidence levels, cost models, rules, solutions and optima."""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .clock import SOLVER_THREAD, usable_cores
    from .confidence import DEFAULT_RISK, RISKS, beta_from_alpha, checked_beta, chosen_betas
    from .costs.model import CostModel, cost_model_of
    from .costs.sense import COST, Sense, sense_at, sense_of, senses_of
    from .numbers import alpha_text, amount_text, full_text, gap_text, number_text, percent_text
    from .optimum import Answer, Optimum, front_held, stated_optimum
    from .rules.totals import RuleTotal, main_rule, rule_loads, rule_totals
    from .solution import parallel_ranks, solution_of

__getattr__, __dir__, __all__ = offered(__name__, __file__)
