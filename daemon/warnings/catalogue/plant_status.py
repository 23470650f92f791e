"""The texts about the plant's state, its telemetry, outages and instructions."""

from daemon.warnings.record import Wording, note

_STOPPED = "{resource} is off its plan: it has stopped"
_UNEXPLAINED = (
    "{heading}. It was to give {planned_mw:.4g} MW at {start}, and no outage says why it did not."
)
_LATE = "{resource} has not started"
_NEW_TIME = (
    "{heading}. It was to give {planned_mw:.4g} MW at {start}. To give its new time, enter an "
    "outage that ends when it will be on line."
)
_AS_EXPECTED = "The plant is taken to be where it was expected to be."

TEXTS = {
    "off_plan_stopped": Wording(
        _STOPPED,
        _UNEXPLAINED + " It is left out until {end}, unless a reading shows it running or an "
        "instruction holds it on. If it will be out for longer, enter an outage.",
    ),
    "off_plan_restart": Wording(_STOPPED, _UNEXPLAINED + " This plan counts on it again."),
    "late_start": Wording(
        _LATE, _NEW_TIME + " Otherwise it is left out until {end}, or until it is read as running."
    ),
    "late_start_counted_on": Wording(_LATE, _NEW_TIME + " This plan counts on it again."),
    "order_late": Wording(
        "{resource} is late",
        "{heading}. It was ordered for {start}, and is now expected at {end}. The order stands "
        "until the unit is read at its minimum. An outage calls it off.",
    ),
    "order_called_off": Wording(
        "Call off the start of {resource}",
        "{heading}. It was ordered for {start}, which an outage or an instruction now rules out.",
    ),
    "off_plan_running": Wording(
        "Off plan, and running: {resource}", "{heading}. The last plan did not ask for that."
    ),
    "off_plan_output": Wording(
        "Off plan in output: {resource}",
        "{heading}. {resource} gave {measured_mw:.4g} MW, not {planned_mw:.4g}.",
    ),
    "forecast_corrected": Wording(
        "{resource} is off its forecast",
        "{heading}. It gave {measured_mw:.4g} MW at {start}, so the plan begins with "
        "{planned_mw:.4g} MW, not {forecast_mw:.4g}. It is back on the forecast by {end}.",
    ),
    "level_unit_unclear": Wording(
        "The state of charge of {resource} has no unit",
        "{heading}. It is taken as {percent:.3g}%, or {level_mwh:.4g} MWh, which is nearer to what "
        "was expected. Call its column soc_pct, or soc_share if 1 means full.",
    ),
    "files_unreadable": Wording(
        "A plant file cannot be read", "{heading}. No new plan is made until it is mended. {cause}"
    ),
    "telemetry_unreadable": Wording(
        "The telemetry file cannot be read", "{heading}. " + _AS_EXPECTED + " {cause}"
    ),
    "telemetry_link_down": Wording(
        "The link {resource} is down", "{heading}: {cause}. A trip among its points is not seen."
    ),
    "telemetry_quiet": Wording(
        "Telemetry has gone quiet", "{heading}. It has no sound reading {since}. " + _AS_EXPECTED
    ),
    "telemetry_unsound": Wording(
        "No reading of {resource} can be used",
        "{heading}, so its state is assumed, and a trip may not be seen. {cause}",
    ),
    "meter_quiet": Wording(
        "Some telemetry has gone quiet", "{heading}. There is no new, sound reading of {resource}."
    ),
    "instruction_not_followed": Wording(
        "The instruction to hold {resource} {status} cannot be followed",
        "{heading}. {origin}: {cause}.",
    ),
    "what_if_not_on": Wording(
        "{resource} cannot be on",
        "{heading} in {steps} of those steps: it is out, held off, or has to rest first.",
    ),
    "forced_outage": Wording(
        "{resource} is out of service",
        "{heading}. Since {start}, until further notice. This plan allows for it.",
        "notice",
    ),
    "storage_below_minimum": Wording(
        "{resource} is below its min_mwh of {min_mwh:g}",
        "{heading}. The plan starts from {level_mwh:.4g} MWh, and refills it as fast as it can.",
    ),
    "units_added": note("New in the fleet, in the state that the fleet file gives: {names}."),
    "units_removed": note("No longer in the fleet: {names}."),
    "units_perhaps_renamed": note(
        "No longer in the fleet: {names}. "
        "A renamed unit keeps its state only if fleet.renamed lists it."
    ),
    "state_assumed": note(
        "The state before this plan is assumed. Neither a plan nor telemetry tells of the time "
        "before it, so the last known state is kept for {names}."
    ),
    "outage_missed": note("An outage has come and gone since the last run: {names}."),
    "state_corrected": note("Readings differ from the last plan. This one starts from {examples}."),
    "bad_readings": note("Telemetry: {count:,} bad {readings_were} passed over. {examples}."),
    "future_readings": note(
        "Telemetry is stamped in the future. It was left out ({examples}); "
        "check its clock and time zone."
    ),
    "unknown_meters": note("Telemetry names units not in the fleet: {names}."),
}
