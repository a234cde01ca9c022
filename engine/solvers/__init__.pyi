from .solver import solving as solving
