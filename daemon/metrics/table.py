"""Every metric, under its heading in the manual, which docs/generate_metrics.py fills from here.

A row has the metric's name with its labels, the subject and attribute that give its value (see
`subjects`), and its meaning. A name that ends in `_total` is a counter.
"""

PREFIX = "windcommit_"
SUMMARY = "run_duration_seconds"

METRICS: dict[str, list[tuple[str, str, str]]] = {
    "The newest plan": [
        (
            "plan_cost",
            "plan.cost",
            "Fuel, starts, stops, storage, trades, reserve and priced rules",
        ),
        ("plan_fuel_cost", "plan.fuel_cost", "Fuel cost of the plan"),
        ("plan_start_cost", "plan.start_cost", "Start cost of the plan"),
        ("plan_stop_cost", "plant.stop_cost", "Stop cost of the plan"),
        ("plan_storage_cost", "plant.storage_cost", "Wear, and the value of stored energy spent"),
        ("plan_reserve_cost", "plant.reserve_cost", "Reserve products bought, less those sold"),
        ("plan_rule_cost", "plant.rule_cost", "Cost of missing priced rules"),
        ("plan_lower_bound", "plan.lower_bound", "Proven lower bound on the cost, if any"),
        (
            "plan_gap_ratio",
            "plan.gap",
            "Most by which the cost can exceed the optimum, as a share; absent without a proof",
        ),
        ("plan_start_timestamp_seconds", "run.start", "When its first step starts"),
        ("plan_end_timestamp_seconds", "run.end", "When the plan's last step ends"),
        (
            "plan_binding_end_timestamp_seconds",
            "derived.due",
            "When the next scheduled plan should take over",
        ),
        ("plan_step_seconds", "derived.step_s", "Length of a step"),
        ("plan_warnings", "plan.warnings", "Warnings that the plan carries"),
        ("plan_warnings_by_code{code}", "plan.warnings_by_code", "Its warnings of one code"),
        ("plan_load_mwh", "plan.load_mwh", "Load over the plan"),
        ("plan_wind_available_mwh", "plan.wind_available_mwh", "Wind on offer"),
        ("plan_wind_used_mwh", "plan.wind_used_mwh", "Wind used over the plan"),
        ("plan_wind_curtailed_mwh", "plan.wind_curtailed_mwh", "Wind curtailed over the plan"),
        (
            "plan_reserve_margin_mw{direction}",
            "derived.reserve_margin_mw",
            "Reserve held less reserve needed, `up` or `down`, in the tightest step",
        ),
        (
            "plan_shortfall_mwh{kind}",
            "derived.shortfall_mwh",
            "What the plan lacks: `load`, `surplus`, or a requirement in its own unit times hours",
        ),
        ("plan_shortfall_unproven", "derived.unproven", "1 if a plan that lacks less may exist"),
        (
            "plan_requirement_margin{requirement}",
            "plant.margins",
            "Held less needed in the tightest step, in the requirement's unit; the first 20 only",
        ),
        ("plan_requirements_missed", "plant.missed_requirements", "Requirements missed"),
        ("plan_rules_missed", "plant.missed_rules", "Of those, rules and reserve products"),
        ("plan_rules_binding", "plant.binding_rules", "Rules that reach or pass a limit"),
        ("plan_starts", "plan.starts", "Unit starts in the plan"),
        ("plan_changes", "plan.changed_unit_hours", "Unit-hours changed from the plan before"),
        (
            "plan_near_changes",
            "plan.near_changed_unit_hours",
            "Unit-hours changed in the first six hours",
        ),
        (
            "plan_state_assumed",
            "plan.state_assumed",
            "1 if units were taken to have held their state over hours that no plan covered",
        ),
    ],
    "The rest of the plant, over the newest plan": [
        ("plan_renewable_used_mwh", "plant.other_used_mwh", "Renewable energy used"),
        ("plan_renewable_curtailed_mwh", "plant.other_curtailed_mwh", "Renewables curtailed"),
        ("plan_charged_mwh", "plant.charged_mwh", "Energy that storage takes from the grid"),
        ("plan_discharged_mwh", "plant.discharged_mwh", "Energy that storage gives"),
        ("plan_end_stored_mwh", "plant.end_stored_mwh", "Stored energy at the plan's end"),
        ("plan_storage_capacity_mwh", "plant.capacity_mwh", "Capacity of all storage"),
        ("plan_imported_mwh", "plant.imported_mwh", "Energy bought"),
        ("plan_exported_mwh", "plant.exported_mwh", "Energy sold"),
        ("plan_trade_cost", "plant.trade_cost", "Purchases less sales"),
        ("plan_fuel_burnt{fuel}", "plan.fuel_burnt", "Fuel burnt, in the unit of its price"),
        ("plan_co2_tonnes", "plan.co2_t", "CO2 from the fuel burnt"),
        ("plan_highest_marginal_price", "plant.highest_price", "Price of the dearest step, if any"),
        ("plan_inertia_margin", "plant.inertia_margin", "Least inertia to spare in any step"),
        (
            "plan_trip_margin_mw",
            "plant.trip_margin_mw",
            "Least spinning reserve left after the worst trip (N-1), also without `cover_trips`",
        ),
        (
            "plan_line_loading_ratio",
            "grid.highest_loading",
            "Highest flow over limit of any line in any step, with the grid intact",
        ),
        ("plan_full_lines", "grid.full_lines", "Lines that reach their limit in some step"),
    ],
    "The newest plan's first step": [
        ("first_step_cost", "first.cost", "Cost of the step, however long it is"),
        ("first_step_load_mw", "first.load_mw", "Load"),
        ("first_step_thermal_mw", "first.thermal_mw", "Thermal output"),
        ("first_step_wind_available_mw", "first.wind_available_mw", "Wind on offer"),
        ("first_step_wind_used_mw", "first.wind_used_mw", "Wind used"),
        ("first_step_reserve_held_mw{direction}", "derived.reserve_held_mw", "Reserve held"),
        ("first_step_reserve_needed_mw{direction}", "derived.reserve_needed_mw", "Reserve needed"),
        ("first_step_units_on", "first.units_on", "Units running"),
        ("first_step_renewable_used_mw", "first.other_used_mw", "Renewables but wind used"),
        ("first_step_storage_mw", "first.storage_mw", "Discharge less charge"),
        ("first_step_stored_mwh", "first.stored_mwh", "Stored energy at the step's end"),
        ("first_step_trade_mw", "first.trade_mw", "Import less export"),
        ("first_step_marginal_price", "plant.first_price", "Cost of one more MWh, if known"),
        ("first_step_line_loading_ratio", "grid.first_loading", "Loading of the fullest line"),
        ("first_step_full_lines", "grid.first_full_lines", "Lines at their limit"),
        ("first_step_bus_price_spread", "grid.first_price_spread", "Highest less lowest price"),
    ],
    "Binding steps, summed": [
        ("binding_cost_total", "binding.cost", "Cost, made up as `plan_cost` is"),
        (
            "binding_income_total",
            "binding.income",
            "Net income of the steps whose sales exceed their costs. Subtract it for the net cost",
        ),
        ("binding_starts_total", "binding.starts", "Unit starts"),
        ("binding_load_mwh_total", "binding.load_mwh", "Load"),
        ("binding_wind_used_mwh_total", "binding.wind_used_mwh", "Wind used"),
        ("binding_wind_curtailed_mwh_total", "binding.wind_curtailed_mwh", "Wind curtailed"),
        (
            "binding_unserved_mwh_total",
            "binding.unserved_mwh",
            "Load that the plans could not serve",
        ),
        (
            "binding_renewable_used_mwh_total",
            "binding.renewable_used_mwh",
            "Renewables but wind used",
        ),
        (
            "binding_renewable_curtailed_mwh_total",
            "binding.renewable_curtailed_mwh",
            "Other renewables curtailed",
        ),
        ("binding_charged_mwh_total", "binding.charged_mwh", "Energy that storage took"),
        ("binding_discharged_mwh_total", "binding.discharged_mwh", "Energy that storage gave"),
        ("binding_imported_mwh_total", "binding.imported_mwh", "Energy bought"),
        ("binding_exported_mwh_total", "binding.exported_mwh", "Energy sold"),
        ("binding_fuel_burnt_total{fuel}", "totals.fuel_burnt", "Fuel burnt"),
        ("binding_co2_tonnes_total", "binding.co2_tonnes", "CO2 emitted"),
    ],
    "Telemetry, outages and instructions": [
        (
            "off_plan{kind}",
            "status.off_plan",
            "Resources off plan: `stopped` (while it is left out), `running` or off in `output`",
        ),
        (
            "telemetry_bad_readings{kind}",
            "status.bad_readings",
            "Readings passed over: `unreadable`, `spike`, `dropout`, `frozen` or `future`",
        ),
        (
            "telemetry_quiet",
            "status.quiet",
            "1 if the feed has gone quiet or cannot be read; absent on a site without telemetry",
        ),
        (
            "telemetry_newest_timestamp_seconds",
            "status.newest_reading",
            "The stamp of the newest sound reading; absent if there is none from the last 24 hours",
        ),
        (
            "plan_orders{status}",
            "status.orders",
            "Starts that need notice: `planned`, `ordered` or `late`",
        ),
        ("plan_outages", "status.outages", "Outages and derates that touch the plan"),
        (
            "plan_instructions_not_followed",
            "status.instructions_not_followed",
            "Instructions that the plan cannot keep in full",
        ),
    ],
    "Risk": [
        ("plan_expected_cost", "risk.expected_cost", "Mean cost, with unserved load at its price"),
        ("plan_expected_unserved_mwh", "risk.unserved_mwh", "Mean unserved load"),
        (
            "plan_unserved_chance_ratio{within}",
            "stated.unserved_chance",
            "Chance of any unserved load, in the `binding` steps or the whole `plan`",
        ),
        ("plan_expected_emergency_starts", "risk.emergency_starts", "Mean emergency starts"),
        (
            "plan_emergency_start_chance_ratio",
            "risk.emergency_start_chance",
            "Chance of an emergency start",
        ),
        ("plan_hedged", "risk.hedged", "1 if the plan is hedged"),
        ("plan_errors_assumed", "stated.errors_assumed", "1 while a source's errors are assumed"),
        ("first_step_hedge_mw", "stated.hedge_mw", "Up reserve that the hedge added in step 1"),
        (
            "forecast_bias_mw{source,lead_h}",
            "accuracy.bias_mw",
            "Mean of the forecast less the actuals, at leads of 1, 6 and 24 hours",
        ),
        (
            "forecast_error_mw{source,lead_h}",
            "accuracy.mean_absolute_mw",
            "Mean absolute error, at leads of 1, 6 and 24 hours",
        ),
        (
            "forecast_naive_error_mw{source,lead_h}",
            "learnt.naive_mw",
            "The same of the day before's load or the maker's curve, beside a learnt forecast",
        ),
        ("forecast_learnt_hours{source}", "learnt.hours", "Readings behind a learnt forecast"),
        ("meter_quiet_hours{source}", "learnt.quiet_h", "Age of its newest reading, at the plan"),
    ],
    "Runs": [
        ("runs_total{outcome}", "runs.outcomes", "Runs that ended in `success` or `failure`"),
        (
            "missed_runs_total",
            "totals.missed_runs",
            "Scheduled runs that made no plan, counted at the next success",
        ),
        ("run_duration_seconds", "totals.run_seconds", "Time that runs took"),
        ("last_run_duration_seconds", "last_run.seconds", "Time that the last run took"),
        ("last_run_success", "runs.last_succeeded", "1 if the last run made a plan"),
        ("replan_failing", "daemon.replan_failing", "1 from a failed replan until one succeeds"),
        ("last_success_timestamp_seconds", "runs.planned_at", "When the last plan was made, or 0"),
        ("changes_total", "totals.changed_unit_hours", "Unit-hours changed between plans"),
        ("restarts_total{variant}", "runs.restarts", "Swarm restarts"),
        ("restart_wins_total{variant}", "runs.wins", "Runs in which it had the best restart"),
        ("lost_restarts_total", "totals.lost_restarts", "Restarts whose worker died or hung"),
    ],
    "Forecasts": [
        ("forecast_up{source}", "sources.ok", "1 if the source could be read at the last run"),
        (
            "forecast_last_success_timestamp_seconds{source}",
            "sources.fetched_at",
            "When it was last read; 0 if never",
        ),
        (
            "forecast_updated_timestamp_seconds{source}",
            "sources.issued_at",
            "When it last gave new values; 0 if never. An unchanged file leaves this old",
        ),
        ("forecast_duration_seconds{source}", "sources.seconds", "Time that the last reading took"),
        (
            "forecast_on_schedule{source}",
            "sources.on_schedule",
            "1 if it lacks only hours yet to be published (EIA, ENTSO-E, prices and limits)",
        ),
        (
            "forecast_filled_steps{source}",
            "runs.filled_steps",
            "Steps of the newest plan that the source did not give",
        ),
    ],
    "Links to the plant's systems": [
        ("scada_up{link}", "links.is_up", "0 if the last attempt to read it failed"),
        (
            "scada_newest_timestamp_seconds{link}",
            "links.newest_s",
            "Time of its newest good value, by the source's clock; 0 if there is none",
        ),
        ("scada_values_total{link}", "links.good_values", "Values that were new and readable"),
        ("scada_bad_values_total{link}", "links.bad_values", "Values that were passed over"),
        ("scada_failures_total{link}", "links.failures", "Attempts that failed"),
    ],
    "The daemon": [
        ("build_info{version}", "daemon.versions", "Always 1"),
        ("clock_timestamp_seconds", "daemon.now", "The daemon's clock"),
        (
            "config_last_reload_successful",
            "daemon.config_ok",
            "0 while the config file is broken and the old config is in use",
        ),
        (
            "store_up",
            "daemon.database_up",
            "0 while the database cannot be read or written; other metrics keep their last values",
        ),
        (
            "warnings_unacknowledged",
            "daemon.unacknowledged",
            "Warnings and shortfalls that no operator has acknowledged; 0 on a site without one",
        ),
        ("ray_connected", "pool.connected", "1 while Ray answers; 0 too if `workers = 0`"),
        ("workers_alive", "pool.alive", "Ray actors ready for work"),
        ("workers_wanted", "pool.wanted", "Ray actors asked for"),
        ("workers_lost_total", "pool.lost", "Ray actors that died or hung"),
        (
            "publish_up{target}",
            "daemon.targets_up",
            "0 if the last attempt to hand a plan to `folder`, `url`, `mqtt` or `modbus` failed",
        ),
        (
            "publish_last_success_timestamp_seconds{target}",
            "targets.last_success_s",
            "When a plan last arrived, on the machine's clock; 0 if none has",
        ),
        ("published_plans_total{target}", "targets.successes", "Plans that arrived"),
        ("publish_failures_total{target}", "targets.failures", "Attempts that failed"),
    ],
}


def parse(declared: str) -> tuple[str, str, list[str]]:
    """A metric's full name, its type and its labels."""
    name, _, labels = declared.rstrip("}").partition("{")
    kind = "summary" if name == SUMMARY else "counter" if name.endswith("_total") else "gauge"
    return PREFIX + name, kind, labels.split(",") if labels else []
