"""Tune a quadrotor's PID gains on one manoeuvre, and plot its responses on that one and on another."""

import matplotlib.pyplot as plt

import swarmcore as sc

steps, slalom = (sc.problem("quadrotor", manoeuvre=name) for name in ("steps", "slalom"))
[result] = sc.solve(steps, sc.algorithm("pso", boundary="reflect"), seed=1, max_evaluations=6000)
gains = {"starting gains": steps.data.starting_gains, "tuned gains": result.x}
for axis, loop in result.details.items():
    print(f"{axis:9}", *(f"{name} = {gain:6.2f} " for name, gain in loop.items()))

figure, grid = plt.subplots(4, 2, sharex=True, sharey="row", figsize=(11, 8), layout="constrained")
for column, problem, title in zip(
    grid.T, (steps, slalom), ("Steps (tuned on)", "Slalom (unseen)"), strict=True
):
    before, after = (problem(each) for each in gains.values())
    print(summary := f"{title}: cost {before:.3f} before, {after:.3f} after")
    column[0].set_title(summary)
    column[-1].set_xlabel("time (s)")
    flights = {label: problem.data.flight(each) for label, each in gains.items()}
    for axis, plot in enumerate(column):
        for (label, flight), colour in zip(flights.items(), ("tab:orange", "tab:blue"), strict=True):
            plot.plot(flight["time"], flight["response"][:, axis], color=colour, label=label)
        plot.plot(flight["time"], flight["target"][:, axis], "k--", linewidth=0.8, label="target")
for plot, label in zip(grid[:, 0], ("altitude (m)", "roll (rad)", "pitch (rad)", "yaw (rad)"), strict=True):
    plot.set_ylabel(label)
grid[0, 0].legend()
figure.savefig("quadrotor.png", dpi=110)
print("Wrote quadrotor.png")
