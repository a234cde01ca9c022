"""Zachary's karate club (Journal of Anthropological Research 33, 1977), numbered as he did."""

import numpy as np

from ..model.content import Content
from ..model.graphs.folding import folded
from ..model.graphs.labels import numbered

_LATER_FRIENDS = {
    1: (2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 14, 18, 20, 22, 32),
    2: (3, 4, 8, 14, 18, 20, 22, 31),
    3: (4, 8, 9, 10, 14, 28, 29, 33),
    4: (8, 13, 14),
    5: (7, 11),
    6: (7, 11, 17),
    7: (17,),
    9: (31, 33, 34),
    10: (34,),
    14: (34,),
    15: (33, 34),
    16: (33, 34),
    19: (33, 34),
    20: (34,),
    21: (33, 34),
    23: (33, 34),
    24: (26, 28, 30, 33, 34),
    25: (26, 28, 32),
    26: (32,),
    27: (30, 34),
    28: (34,),
    29: (32, 34),
    30: (33, 34),
    31: (33, 34),
    32: (33, 34),
    33: (34,),
}


def karate() -> Content:
    """34 members and their 78 friendships."""
    pairs = [(member, friend) for member, later in _LATER_FRIENDS.items() for friend in later]
    return folded("karate", "built-in", numbered(34), np.array(pairs) - 1)
