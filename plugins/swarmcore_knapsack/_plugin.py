from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_problems() -> Parts:
    return {"knapsack": "swarmcore_knapsack._factories:knapsack"}


@hookimpl
def swarmcore_commands() -> Parts:
    return {"download-knapsacks": "swarmcore_knapsack._download:download_knapsacks"}


@hookimpl
def swarmcore_suites() -> Parts:
    return {
        "knapsack-file": "swarmcore_knapsack._factories:whole_file",
        "set-based": "swarmcore_knapsack._factories:paper",
    }
