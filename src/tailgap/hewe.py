"""The Hill estimator without extremes (HEWE) as a process, after Zou et al. (2020).

Everything is in counts: `k` is how many observed values Hill's estimator uses, and `missing` is how
many larger ones are gone. In the paper's symbols, k = θ·k_n and missing = δ·k_n.
"""

from tailgap.diagnostics.process import bias, blocks_bias, covariance, mean, simulate, statistic

__all__ = ["bias", "blocks_bias", "covariance", "mean", "simulate", "statistic"]
