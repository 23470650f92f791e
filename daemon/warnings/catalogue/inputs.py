"""The texts about input that a run does not take as it was written."""

from daemon.warnings.record import Wording, note

_ALLOWED_FOR = "{heading}. Since {start}, until {until}. This plan allows for it."

TEXTS = {
    "outage_begun": Wording("{resource} is out of service", _ALLOWED_FOR, "notice"),
    "derated": Wording("{resource} is limited to {available_mw:.4g} MW", _ALLOWED_FOR, "notice"),
    "forecast_unavailable": Wording(
        "Forecast {resource} is unavailable", "Forecast {resource}: {cause}"
    ),
    "forecast_doubtful": Wording(
        "Forecast {resource} needs a look", "Forecast {resource}: {cause}"
    ),
    "plant_file": Wording("A plant file needs a look", "{heading}. {cause}"),
    "zones_differ_from_load": Wording(
        "The zones' forecasts do not add up to the load forecast",
        "{heading}. They are up to {difference_mw:,.0f} MW from it {when}. "
        "The plan follows the zones.",
    ),
    "no_load_cost_averaged": Wording(
        "Some no-load costs are right only on average",
        "{heading}. The fuel price changes within this plan, and the cost_constant of {names} "
        "moves with it. Give no-load fuel as fuel_constant to have it exact.",
    ),
    "start_fuel_averaged": Wording(
        "Some starts are priced at the mean fuel price",
        "{heading}. That holds for {names}. To follow the price, a unit needs a heat_rate, "
        "and a price that is never negative.",
    ),
    "heat_rate_doubtful": Wording(
        "Some heat rates do not fit the price of {resource}",
        "{heading}. It is for one {measure}, which gives {names} an unlikely efficiency. "
        "Set the fuel's `unit` to that of the heat rates.",
    ),
    "nomination_beyond_limit": Wording(
        "The nominated flow of {resource} is beyond its limit",
        "{heading}. The plan keeps to the limit {when}.",
    ),
    "sell_above_buy_price": Wording(
        "The sell_price of {resource} is above its buy_price",
        "{heading}. The plan counts on the buy_price for a sale {when}.",
    ),
    "allowance_spent": Wording(
        "{resource} has been exceeded",
        "{heading}. Since {start} it has come to {used:,.6g} {unit}, of {limit:,.6g} allowed.",
    ),
    "rule_limits_cross": Wording(
        "The minimum of {resource} is above its maximum",
        "{heading}. That is first so at {when}. The plan keeps to the maximum.",
    ),
    "ratings_run_out": Wording(
        "The ratings run out before this plan ends",
        "{heading}. For {names}, the lower of the last rating and the fixed one holds from "
        "then on.",
    ),
    "contingency_splits_grid": Wording(
        "The grid would not survive the loss of {resource}",
        "{heading}. With {lines_out} out, {when}, that loss would split it, so the plan does not "
        "guard against it.",
    ),
    "actuals_unreadable": Wording(
        "The actuals of {resource} could not be read", "{heading}. {cause}"
    ),
    "actuals_implausible": Wording(
        "The actuals of {resource} were passed over",
        "{heading}. {origin}: {highest_mw:g} MW is far beyond its {capacity_mw:g} MW; "
        "check unit, column and scale",
    ),
    "actuals_stale": Wording(
        "The actuals of {resource} are out of date", "{heading}. {origin}: no value {since}"
    ),
    "actuals_quiet": Wording(
        "The meter of {resource} is quiet",
        "{heading}. It has given nothing of use since {start}. The forecast goes on from what was "
        "learnt before.",
    ),
    "weather_lacking": Wording(
        "The learnt forecast of {resource} lacks its {quantity}", "{heading}. {cause}"
    ),
    "forecast_unlearnt": Wording(
        "Forecast {resource} could not be learnt", "{heading} ({error}); see the log."
    ),
    "few_readings": note(
        "The forecast of {resource} is learnt from only {hours} hours of readings. It is rough "
        "until there are about {enough}."
    ),
    "past_forecasts_unreadable": Wording(
        "The past forecasts of {resource} could not be read", "{heading}. {cause}"
    ),
    "past_forecasts_skipped": Wording(
        "Past forecasts of {resource} were passed over",
        "{heading}. Files that could not be read: {count}. The newest: {cause}",
    ),
}
