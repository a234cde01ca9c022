from .clock import SOLVER_THREAD as SOLVER_THREAD, usable_cores as usable_cores
from .confidence import (
    DEFAULT_RISK as DEFAULT_RISK,
    RISKS as RISKS,
    beta_from_alpha as beta_from_alpha,
    checked_beta as checked_beta,
    chosen_betas as chosen_betas,
)
from .costs.model import CostModel as CostModel, cost_model_of as cost_model_of
from .costs.sense import COST as COST, Sense as Sense, sense_of as sense_of
from .numbers import (
    alpha_text as alpha_text,
    amount_text as amount_text,
    full_text as full_text,
    gap_text as gap_text,
    number_text as number_text,
    percent_text as percent_text,
)
from .optimum import Answer as Answer, Optimum as Optimum
from .rules.totals import (
    RuleTotal as RuleTotal,
    main_rule as main_rule,
    rule_loads as rule_loads,
    rule_totals as rule_totals,
)
from .solution import parallel_ranks as parallel_ranks, solution_of as solution_of
