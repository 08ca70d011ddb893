"""Results as CSV."""

import math

from tailgap.diagnostics.paths import Path


def path_csv(path: Path) -> str:
    """k, γ and the count, with empty cells where there is no solution."""

    def cell(value: float) -> str:
        return "" if math.isnan(value) else repr(value)

    rows = zip(path.k.tolist(), path.gamma.tolist(), path.missing.tolist(), strict=True)
    return "k,gamma,missing\n" + "".join(f"{k},{cell(g)},{cell(m)}\n" for k, g, m in rows)
