"""Drive a simulator that is another program, through ask and tell, and survive being stopped.

The simulator here throws a ball against drag and prints how far it gets. It reads one throw per line, and
prints "failed" for a spin that it can't handle. Stop this script at any point, and it carries on next time.
"""

import subprocess
import sys
from pathlib import Path

import swarmcore as sc

SIMULATOR = """
import math, sys
for line in sys.stdin:
    angle, spin = map(float, line.split())
    speed = 30 - abs(spin) / 20
    x, y, u, v = 0, 0, speed * math.cos(math.radians(angle)), speed * math.sin(math.radians(angle))
    while y >= 0:
        drag, lift = 0.02 * math.hypot(u, v), 0.004 * spin
        x, y = x + u / 100, y + v / 100
        u, v = u - (drag * u + lift * v) / 100, v - (9.81 + drag * v - lift * u) / 100
    print("failed" if spin > 80 else x - u * y / v)
"""


def simulate(throws):
    lines = "".join(f"{throw['angle']} {throw['spin']}\n" for throw in throws)
    done = subprocess.run(
        [sys.executable, "-Sc", SIMULATOR], input=lines, capture_output=True, text=True, check=True
    )
    return [float("nan") if word == "failed" else float(word) for word in done.stdout.split()]


saved = Path("throws.npz")
if saved.exists():
    optimizer = sc.Optimizer.load(saved)
else:
    space = {"angle": sc.Real(5, 85), "spin": sc.Real(-100, 100)}
    optimizer = sc.Optimizer(space, algorithm="pso", maximize=True, seed=1, max_evaluations=450)

while not optimizer.done:
    optimizer.tell(simulate(optimizer.ask()))
    optimizer.save(saved)

result = optimizer.result()
print(f"{result.fun:.2f} m at {result.x['angle']:.1f}° with a spin of {result.x['spin']:.0f}")
print(f"{result.nans} of {result.nfev} simulations failed")
