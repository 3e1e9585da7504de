"""The README's picture. `python examples/picture.py docs/images/swarm.png` renews it."""

import sys
import warnings

from matplotlib.figure import Figure
from PIL import Image

import swarmcore as sc
import swarmcore_lab as lab

path = sys.argv[1] if len(sys.argv) > 1 else "swarm.png"
results = lab.run_study(
    {
        "seed": 1,
        "runs": 15,
        "problems": [{"name": "rastrigin", "dimensions": 30}],
        "algorithms": ["pso-iw", "pso-tviw", "bs-sapso"],
        "stop": {"max_iterations": 5000},
    },
    workers=1,
)

figure = Figure((10, 3.5), dpi=130, layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[1, 1.7])
warnings.filterwarnings("ignore", "Animation was deleted")  # only the film's last frame is wanted
lab.animate(sc.problem("rastrigin", dimensions=2), iterations=6, seed=2, ax=left)
left.set(title="A swarm on Rastrigin's function", xticks=[], yticks=[])
lab.plot_convergence(results, "rastrigin", ax=right)
right.set(title="In 30 dimensions: median and quartiles of 15 runs")
figure.savefig(path)
Image.open(path).convert("RGB").quantize(255, Image.Quantize.FASTOCTREE).save(path, optimize=True)
