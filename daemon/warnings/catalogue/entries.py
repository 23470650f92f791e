"""The texts about what operators have entered."""

from daemon.warnings.record import Wording, note

TEXTS = {
    "correction_unused": Wording(
        "The correction of {resource} does not count",
        "{heading}. The config has no such thing any more; call off correction {entry}.",
    ),
    "correction_entered": note("{user} has corrected {resource}, from {start} until {end}."),
}
