from .answers.assessment import Assessment as Assessment, assess as assess
from .answers.sheets import write_sheet as write_sheet
from .model.optimum import Answer as Answer, Chance as Chance, Corner as Corner, Optimum as Optimum
from .model.solution import Solution as Solution
from .runs.run import Run as Run
from .runs.snapshot import Snapshot as Snapshot
from .solvers.solver import solve as solve
from .user_code.decorator import compiled as compiled
from .user_code.pymoo_bridge import from_pymoo as from_pymoo
