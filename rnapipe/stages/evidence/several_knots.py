"""Judging the knots of one long window together, as tmRNA's four.

For the r best knots, with T = -ln(p[1] ... p[r]), Fisher's combination is

    P[r] = exp(-T) (1 + T + ... + T^(r-1) / (r-1)!)

If chance knots fall independently, the r best do as well with a chance of at most P[r] / r!, as in
the sum statistics of Karlin and Altschul (1993). Leaving out the r! allows for windows that are
prone to knots. P[2] to P[4] share a tenth of the chance of a false call, and p[1] has the rest.
"""

import math
from dataclasses import replace

from rnapipe.stages.evidence.findings import Findings
from rnapipe.stages.evidence.significance import SMALLEST

_SHARE, _MOST_KNOTS = 0.1, 4  # choices; tmRNA has four


def judged_together(findings: Findings) -> Findings:
    """Only the best knot gains from the others, so a chance knot cannot ride on a true one."""
    own = [knot.p_value for knot in findings.knots]
    paid = [min(p_value / (1 - _SHARE), 1.0) for p_value in own]
    for count in range(2, min(len(own), _MOST_KNOTS) + 1):
        total = -sum(map(math.log, own[:count]))
        fisher = math.exp(-total) * sum(total**k / math.factorial(k) for k in range(count))
        paid[0] = min(paid[0], max(fisher * (_MOST_KNOTS - 1) / _SHARE, SMALLEST))
    knots = (replace(knot, p_value=x) for knot, x in zip(findings.knots, paid, strict=True))
    return replace(findings, knots=tuple(knots))
