from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_algorithms() -> Parts:
    return {
        "abc": "swarmcore_baselines._abc:BeeColony",
        "bat": "swarmcore_baselines._bat:Bats",
        "ga": "swarmcore_baselines._ga:Genetic",
        "sa": "swarmcore_baselines._sa:Annealing",
        "scipy-de": "swarmcore_baselines._de:ScipyDE",
        "scipy-local": "swarmcore_baselines._local:ScipyLocal",
        "cma-es": "swarmcore_baselines._cma:CMAES",
    }
