# What to do about each: docs/operate/alerts.md. Ages are taken on the daemon's own clock.
groups:
  - name: windcommit-daemon
    rules:
      - alert: WindcommitDown
        expr: up{job="windcommit"} == 0 or absent(up{job="windcommit"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The daemon does not answer
          description: No new plans can be seen, and the other alerts are blind. Check the service, its log and the scrape's token.

      - alert: WindcommitRunsFailing
        expr: windcommit_last_run_success == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Runs keep failing
          description: Retries have not helped, and the last good plan stays in force. The page gives the cause.

      - alert: WindcommitReplanFailing
        expr: windcommit_replan_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A replan keeps failing
          description: The plan in force may rely on a unit that has tripped. The page gives the cause.

      - alert: WindcommitStoreDown
        expr: windcommit_store_up == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The database cannot be read or written
          description: No new plan can be kept. Check the state directory's disk and permissions.

      - alert: WindcommitConfigBroken
        expr: windcommit_config_last_reload_successful == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: The changed config cannot be used
          description: The old config stays in use, but the daemon would not start again. Run `windcommit check`.

      - alert: WindcommitUnacknowledged
        expr: windcommit_warnings_unacknowledged > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Nobody has acknowledged a warning
          description: The page has shown an open warning or shortfall for 15 minutes. Call the control room.

      - alert: WindcommitLinkDown
        expr: windcommit_scada_up == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: A link to the plant's systems is down
          description: "`{{ $labels.link }}` cannot be read, so a trip among its points is not seen. The page says why."

      - alert: WindcommitLinkSilent
        expr: >-
          windcommit_scada_up == 1
          unless changes(windcommit_scada_newest_timestamp_seconds[15m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: A link to the plant's systems brings nothing new
          description: "`{{ $labels.link }}` answers, but has had no new value for 30 minutes."

      - alert: WindcommitPublishFailing
        expr: windcommit_publish_up == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Plans are not being handed on
          description: "The newest plan has not reached `publish.{{ $labels.target }}`. The daemon's log says why."

      - alert: WindcommitWorkersLost
        # With `workers = "auto"`, a cluster that has lost every worker node wants none.
        expr: >-
          windcommit_workers_alive < windcommit_workers_wanted
          or (windcommit_workers_alive == 0 and windcommit_ray_connected == 1)
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Ray workers are missing
          description: "Workers alive: {{ $value }}. Plans go on, with less search. The daemon's log says why."

      - alert: WindcommitWorkersDying
        expr: increase(windcommit_workers_lost_total[6h]) > 2.5
        labels: {severity: warning}
        annotations:
          summary: Ray workers keep dying or hanging
          description: '{{ $value | printf "%.0f" }} were replaced in six hours. Check the memory of the nodes.'

  - name: windcommit-plan
    rules:
      - alert: WindcommitNoPlan
        expr: >-
          windcommit_clock_timestamp_seconds
          unless windcommit_plan_end_timestamp_seconds > windcommit_clock_timestamp_seconds
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: No plan covers the present
          description: None has been made yet, or the last one has run out. The page gives the cause.

      - alert: WindcommitPlanStale
        # Ten minutes for a late run. The page allows the same.
        expr: >-
          windcommit_clock_timestamp_seconds - windcommit_plan_binding_end_timestamp_seconds > 10 * 60
        labels: {severity: warning}
        annotations:
          summary: A scheduled plan has not been made
          description: It was due {{ $value | humanizeDuration }} ago. The plan in force rests on older forecasts.

      - alert: WindcommitLoadShort
        expr: windcommit_plan_shortfall_mwh{kind=~"load|surplus"} > 0
        labels: {severity: critical}
        annotations:
          summary: The plan cannot balance the load
          description: 'Out of balance by {{ $value | printf "%.1f" }} MWh ({{ $labels.kind }}). The page gives the hours and the cause.'

      - alert: WindcommitUnservedRisk
        # A site that neither hedges nor has actuals is not woken for errors that are only assumed.
        expr: >-
          windcommit_plan_unserved_chance_ratio{within="binding"} > 0.05
          and ignoring (within) (windcommit_plan_errors_assumed == 0 or windcommit_plan_hedged == 1)
        labels: {severity: warning}
        annotations:
          summary: The forecast's errors may leave load unserved
          description: The chance is {{ $value | humanizePercentage }} before the next run. The page gives the wind's range.

      - alert: WindcommitReserveShort
        expr: windcommit_plan_shortfall_mwh{kind=~"up_reserve|down_reserve|wind_swing"} > 0
        labels: {severity: warning}
        annotations:
          summary: The plan is short of reserve
          description: 'Short by {{ $value | printf "%.1f" }} MWh ({{ $labels.kind }}). The page gives the hours and the cause.'

      - alert: WindcommitSecurityShort
        expr: windcommit_plan_shortfall_mwh{kind=~"inertia|trip_cover"} > 0
        labels: {severity: warning}
        annotations:
          summary: The plan misses a security requirement
          description: "It is short of {{ $labels.kind }}. The page gives the steps and the cause."

      - alert: WindcommitRuleMissed
        # One alert, however many rules a site has.
        expr: windcommit_plan_rules_missed > 0
        labels: {severity: warning}
        annotations:
          summary: The plan misses a rule or a reserve product
          description: "It misses {{ $value }} of them. The page gives the names, the steps and the causes."

      - alert: WindcommitStorageShort
        expr: windcommit_plan_shortfall_mwh{kind="end_energy"} > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Storage cannot be refilled by the end of the plan
          description: 'It ends {{ $value | printf "%.1f" }} MWh below its end level. The page gives the cause.'

      - alert: WindcommitStateAssumed
        expr: windcommit_plan_state_assumed == 1
        labels: {severity: warning}
        annotations:
          summary: The plan starts from an assumed state
          description: No plan or telemetry covered the hours before it. Compare its first step with the plant.

      - alert: WindcommitOffPlan
        expr: windcommit_off_plan{kind=~"stopped|running"} > 0
        labels: {severity: warning}
        annotations:
          summary: A unit is off its plan
          description: '{{ $value }} {{ $labels.kind }} against the plan. The page names them.'

      - alert: WindcommitOutputOffPlan
        expr: windcommit_off_plan{kind="output"} > 0
        for: 150m
        labels: {severity: info}
        annotations:
          summary: Output has been far from the plan for hours
          description: The page names the units. Check for a derate that the outage file lacks.

      - alert: WindcommitTelemetryQuiet
        expr: windcommit_telemetry_quiet == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Telemetry has gone quiet
          description: Plans assume that the plant followed the last one, and will not notice a trip.

      - alert: WindcommitTelemetryBad
        expr: sum without (kind) (windcommit_telemetry_bad_readings) > 0
        for: 150m
        labels: {severity: info}
        annotations:
          summary: Telemetry keeps giving bad readings
          description: The plan's notes give the rows and their causes.

      - alert: WindcommitInstructionNotFollowed
        expr: windcommit_plan_instructions_not_followed > 0
        labels: {severity: warning}
        annotations:
          summary: The plan cannot follow an instruction
          description: The page gives the row and the cause.

      - alert: WindcommitCurtailmentHigh
        # The second condition keeps a calm day's few MWh from counting.
        expr: >-
          windcommit_plan_wind_curtailed_mwh / windcommit_plan_wind_available_mwh > 0.2
          and windcommit_plan_wind_curtailed_mwh > 0.01 * windcommit_plan_load_mwh
        for: 90m
        labels: {severity: info}
        annotations:
          summary: Much wind is being curtailed
          description: The plan leaves {{ $value | humanizePercentage }} of the wind unused. The page gives the cause.

      - alert: WindcommitRenewablesCurtailed
        expr: >-
          windcommit_plan_renewable_curtailed_mwh
          / (windcommit_plan_renewable_curtailed_mwh + windcommit_plan_renewable_used_mwh) > 0.2
          and windcommit_plan_renewable_curtailed_mwh > 0.01 * windcommit_plan_load_mwh
        for: 90m
        labels: {severity: info}
        annotations:
          summary: Much solar or other renewable power is being curtailed
          description: The plan leaves {{ $value | humanizePercentage }} of it unused. The page gives the cause.

      - alert: WindcommitLinesFull
        expr: windcommit_first_step_full_lines > 0
        for: 6h
        labels: {severity: info}
        annotations:
          summary: The grid has been limiting the plan for hours
          description: "Lines at their limit: {{ $value }}. The page names them."

      - alert: WindcommitPriceHigh
        # Against the site's own last week, so that it holds in any currency.
        expr: >-
          windcommit_first_step_marginal_price
          > 3 * (quantile_over_time(0.9, windcommit_first_step_marginal_price[7d]) > 0)
        for: 30m
        labels: {severity: info}
        annotations:
          summary: The marginal price is far above its usual range
          description: 'One more MWh costs {{ $value | printf "%.0f" }}. Check the prices, outages and load.'

      - alert: WindcommitGapWide
        # A hedged plan's gap includes what its hedge costs.
        expr: windcommit_plan_gap_ratio > 0.02 unless windcommit_plan_hedged == 1
        for: 150m
        labels: {severity: info}
        annotations:
          summary: Plans are not proven close to the optimum
          description: The plan is valid, but may cost up to {{ $value | humanizePercentage }} too much. Give the solver more time or workers.

  - name: windcommit-forecasts
    rules:
      - alert: WindcommitForecastDown
        expr: windcommit_forecast_up == 0
        for: 90m
        labels: {severity: warning}
        annotations:
          summary: A forecast cannot be read
          description: "{{ $labels.source }} has failed for 90 minutes. Run `windcommit check`."

      - alert: WindcommitForecastStale
        # A day-ahead forecast is renewed once a day. Lower this for sources that come more often.
        expr: >-
          windcommit_clock_timestamp_seconds
          - ignoring (source) group_right () (windcommit_forecast_updated_timestamp_seconds > 0)
          > 26 * 3600
        labels: {severity: warning}
        annotations:
          summary: A forecast has stopped changing
          description: "{{ $labels.source }} last gave new values {{ $value | humanizeDuration }} ago. Check what delivers it."

      - alert: WindcommitForecastRunningOut
        expr: >-
          windcommit_forecast_filled_steps > ignoring (source) group_left ()
          (windcommit_plan_end_timestamp_seconds - windcommit_plan_start_timestamp_seconds)
          / windcommit_plan_step_seconds / 2
          unless windcommit_forecast_on_schedule == 1
        labels: {severity: warning}
        annotations:
          summary: Most of a forecast is filled in
          description: "{{ $labels.source }} did not give {{ $value }} steps of the plan. The page shows how they were filled."
