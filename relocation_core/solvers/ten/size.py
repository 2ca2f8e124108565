from relocation_core.model.scenario import Scenario


def refusal(scenario: Scenario) -> str | None:
    return None if len(scenario.stations) < 30 else "Too large for TEN. Use auto or liftflow."
