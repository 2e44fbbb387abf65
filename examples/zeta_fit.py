"""Fits the remainder of F to a wave n^2.5·cos(t·ln n + φ) for each of ζ's first zeros ½ + it.

Usage: python examples/zeta_fit.py [N]
"""

import sys

import numpy as np

import latrect

ZEROS = [14.134725, 21.022040, 25.010858, 30.424876, 32.935062, 37.586178, 40.918719, 43.327073]

last = int(sys.argv[1]) if len(sys.argv) > 1 else 10**6
table = latrect.table(last, start=500)

# Samples that are even in ln n give each octave the same weight.
n = np.unique(np.geomspace(500, last, 4000).round().astype(np.int64))
scaled = latrect.remainder(dict(zip(n, table.at(n), strict=True))) / n**2.5

# The first two columns take up the slow drift of the terms of lower order.
drift = [n**-0.5, np.log(n) * n**-0.5]
waves = [wave(t * np.log(n)) for t in ZEROS for wave in (np.cos, np.sin)]
columns = np.column_stack(drift + waves)
weights = np.linalg.lstsq(columns, scaled, rcond=None)[0]

print("t,amplitude,phase")
for t, (cosine, sine) in zip(ZEROS, weights[2:].reshape(-1, 2), strict=True):
    print(f"{t},{np.hypot(cosine, sine):.5f},{np.arctan2(-sine, cosine):.3f}")
explained = 1 - np.var(scaled - columns @ weights) / np.var(scaled)
print(f"# The fit explains {explained:.0%} of the variance.")
