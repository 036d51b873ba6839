"""The narrowest beam that evenly spaced elements can make for a sidelobe level.

After Dolph (1946), A current distribution for broadside arrays which optimizes the relationship
between beam width and side-lobe level.
"""

import math


def chebyshev_edge(n_elements: int, level_db: float) -> float:
    """Where such a beam falls to its sidelobe level: sin(angle) off the beam, times the spacing.

    In these units the pattern repeats at 1, and the result is below 0.5.
    """
    scale = math.cosh(math.acosh(10 ** (-level_db / 20)) / (n_elements - 1))
    return math.acos(1 / scale) / math.pi
