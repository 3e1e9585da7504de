from swarmcore.parts import Parts, hookimpl


@hookimpl
def swarmcore_commands() -> Parts:
    return {
        "run": "swarmcore_lab._commands:run",
        "export": "swarmcore_lab._commands:export",
        "report": "swarmcore_lab._analysis_commands:report",
        "tune": "swarmcore_lab._analysis_commands:tune",
        "reproduce": "swarmcore_lab._analysis_commands:reproduce",
    }
