from .app import Dashboard as Dashboard
from .launch.recipe import Origin as Origin, Recipe as Recipe, Warnings as Warnings
from .launch.scenarios import SCENARIOS as SCENARIOS
from .playback.session import Session as Session
from .screens.batch import BatchScreen as BatchScreen
from .terminal import check_terminal as check_terminal, show as show
