from .base.errors import InputError as InputError
from .loading.adapters import from_arrays as from_arrays, from_networkx as from_networkx
from .loading.sources import load as load
from .model.instance import Instance as Instance
