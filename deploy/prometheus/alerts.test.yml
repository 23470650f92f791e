# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 5m

tests:
  - name: WindcommitDown fires after five minutes without an answer
    interval: 5m
    input_series:
      - {series: 'up{job="windcommit"}', values: 1 0x3}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitDown", alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{job="windcommit", severity="critical"}', value: 1}

  - name: WindcommitDown fires when nothing is scraped
    interval: 5m
    input_series:
      - {series: 'up{job="node"}', values: 1x3}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitDown", alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{job="windcommit", severity="critical"}', value: 1}

  - name: WindcommitDown is quiet over a restart
    interval: 5m
    input_series:
      - {series: 'up{job="windcommit"}', values: 1 1 0 1}
    alert_rule_test:
      - {alertname: WindcommitDown, eval_time: 10m, exp_alerts: []}

  - name: WindcommitReplanFailing fires after a minute
    interval: 5m
    input_series:
      - {series: windcommit_replan_failing, values: 0 1 1}
    alert_rule_test:
      - {alertname: WindcommitReplanFailing, eval_time: 5m, exp_alerts: []}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitReplanFailing", alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{severity="critical"}', value: 1}

  - name: WindcommitRunsFailing fires when retries fail too
    interval: 5m
    input_series:
      - {series: windcommit_last_run_success, values: 1 0x3}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitRunsFailing", alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitRunsFailing is quiet while a retry may still help
    interval: 5m
    input_series:
      - {series: windcommit_last_run_success, values: 1 0 0 1}
    alert_rule_test:
      - {alertname: WindcommitRunsFailing, eval_time: 10m, exp_alerts: []}

  - name: WindcommitStoreDown fires on a database that stays down
    interval: 5m
    input_series:
      - {series: windcommit_store_up, values: 1 0 0}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitStoreDown", alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{severity="critical"}', value: 1}

  - name: WindcommitStoreDown is quiet on one bad scrape
    interval: 5m
    input_series:
      - {series: windcommit_store_up, values: 1 1 0}
    alert_rule_test:
      - {alertname: WindcommitStoreDown, eval_time: 10m, exp_alerts: []}

  - name: WindcommitConfigBroken fires on a config that stays broken
    interval: 5m
    input_series:
      - {series: windcommit_config_last_reload_successful, values: 1 0x3}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitConfigBroken", alertstate="firing"})
        eval_time: 15m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitConfigBroken is quiet on a good config
    interval: 5m
    input_series:
      - {series: windcommit_config_last_reload_successful, values: 1x3}
    alert_rule_test:
      - {alertname: WindcommitConfigBroken, eval_time: 15m, exp_alerts: []}

  - name: WindcommitWorkersLost fires when one of two stays away
    interval: 5m
    input_series:
      - {series: windcommit_workers_alive, values: 2 1x4}
      - {series: windcommit_workers_wanted, values: 2x5}
      - {series: windcommit_ray_connected, values: 1x5}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitWorkersLost", alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitWorkersLost fires on a cluster with no worker node left
    interval: 5m
    input_series:
      - {series: windcommit_workers_alive, values: 0x4}
      - {series: windcommit_workers_wanted, values: 0x4}
      - {series: windcommit_ray_connected, values: 1x4}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitWorkersLost", alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitWorkersLost is quiet with workers = 0
    interval: 5m
    input_series:
      - {series: windcommit_workers_alive, values: 0x4}
      - {series: windcommit_workers_wanted, values: 0x4}
      - {series: windcommit_ray_connected, values: 0x4}
    alert_rule_test:
      - {alertname: WindcommitWorkersLost, eval_time: 20m, exp_alerts: []}

  - name: WindcommitWorkersDying fires on the third loss
    interval: 5m
    input_series:
      - {series: windcommit_workers_lost_total, values: 0x24 1x24 2x12 3x12}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitWorkersDying", alertstate="firing"})
        eval_time: 6h
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitWorkersDying is quiet on two
    interval: 5m
    input_series:
      - {series: windcommit_workers_lost_total, values: 0x24 1x24 2x24}
    alert_rule_test:
      - {alertname: WindcommitWorkersDying, eval_time: 6h, exp_alerts: []}

  - name: WindcommitNoPlan fires when the plan has run out
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 0+300x6}
      - {series: windcommit_plan_end_timestamp_seconds, values: 600x6}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitNoPlan", alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{severity="critical"}', value: 1}

  - name: WindcommitNoPlan fires when there has never been one
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 0+300x6}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitNoPlan", alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{severity="critical"}', value: 1}

  - name: WindcommitNoPlan is quiet while the plan lasts
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 0+300x6}
      - {series: windcommit_plan_end_timestamp_seconds, values: 3600x6}
    alert_rule_test:
      - {alertname: WindcommitNoPlan, eval_time: 20m, exp_alerts: []}

  - name: WindcommitPlanStale fires a quarter past the next hour
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 0+300x15}
      - {series: windcommit_plan_binding_end_timestamp_seconds, values: 3600x15}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitPlanStale", alertstate="firing"})
        eval_time: 75m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitPlanStale is quiet while a late run may still end
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 0+300x15}
      - {series: windcommit_plan_binding_end_timestamp_seconds, values: 3600x15}
    alert_rule_test:
      - {alertname: WindcommitPlanStale, eval_time: 65m, exp_alerts: []}

  - name: WindcommitLoadShort fires at once on unserved load or a surplus
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="load"}', values: 0 12}
      - {series: 'windcommit_plan_shortfall_mwh{kind="surplus"}', values: 0 3}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitLoadShort", alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{kind="load", severity="critical"}', value: 1}
          - {labels: '{kind="surplus", severity="critical"}', value: 1}

  - name: WindcommitLoadShort is quiet when only reserve is short
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="load"}', values: 0 0}
      - {series: 'windcommit_plan_shortfall_mwh{kind="up_reserve"}', values: 0 40}
    alert_rule_test:
      - {alertname: WindcommitLoadShort, eval_time: 5m, exp_alerts: []}

  - name: WindcommitUnservedRisk fires on 6% from learnt errors
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_unserved_chance_ratio{within="binding"}', values: 0.06}
      - {series: 'windcommit_plan_unserved_chance_ratio{within="plan"}', values: 0.5}
      - {series: windcommit_plan_errors_assumed, values: 0}
      - {series: windcommit_plan_hedged, values: 0}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitUnservedRisk", alertstate="firing"})
        eval_time: 0m
        exp_samples:
          - {labels: '{within="binding", severity="warning"}', value: 1}

  - name: WindcommitUnservedRisk fires on a new site that hedges
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_unserved_chance_ratio{within="binding"}', values: 0.06}
      - {series: 'windcommit_plan_unserved_chance_ratio{within="plan"}', values: 0.5}
      - {series: windcommit_plan_errors_assumed, values: 1}
      - {series: windcommit_plan_hedged, values: 1}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitUnservedRisk", alertstate="firing"})
        eval_time: 0m
        exp_samples:
          - {labels: '{within="binding", severity="warning"}', value: 1}

  - name: WindcommitUnservedRisk is quiet on 4%
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_unserved_chance_ratio{within="binding"}', values: 0.04}
      - {series: 'windcommit_plan_unserved_chance_ratio{within="plan"}', values: 0.5}
      - {series: windcommit_plan_errors_assumed, values: 0}
      - {series: windcommit_plan_hedged, values: 1}
    alert_rule_test:
      - {alertname: WindcommitUnservedRisk, eval_time: 0m, exp_alerts: []}

  - name: WindcommitUnservedRisk is quiet on errors that are only assumed
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_unserved_chance_ratio{within="binding"}', values: 0.3}
      - {series: 'windcommit_plan_unserved_chance_ratio{within="plan"}', values: 0.5}
      - {series: windcommit_plan_errors_assumed, values: 1}
      - {series: windcommit_plan_hedged, values: 0}
    alert_rule_test:
      - {alertname: WindcommitUnservedRisk, eval_time: 0m, exp_alerts: []}

  - name: WindcommitReserveShort fires at once
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="up_reserve"}', values: 0 40}
      - {series: 'windcommit_plan_shortfall_mwh{kind="wind_swing"}', values: 0 5}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitReserveShort", alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{kind="up_reserve", severity="warning"}', value: 1}
          - {labels: '{kind="wind_swing", severity="warning"}', value: 1}

  - name: WindcommitReserveShort is quiet when reserve is met
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="up_reserve"}', values: 0 0}
      - {series: 'windcommit_plan_shortfall_mwh{kind="surplus"}', values: 0 3}
    alert_rule_test:
      - {alertname: WindcommitReserveShort, eval_time: 5m, exp_alerts: []}

  - name: WindcommitStateAssumed fires on such a plan
    interval: 5m
    input_series:
      - {series: windcommit_plan_state_assumed, values: 0 1}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitStateAssumed", alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitStateAssumed is quiet from the next plan on
    interval: 5m
    input_series:
      - {series: windcommit_plan_state_assumed, values: 1 0}
    alert_rule_test:
      - {alertname: WindcommitStateAssumed, eval_time: 5m, exp_alerts: []}

  - name: WindcommitOffPlan fires when a unit has stopped
    interval: 5m
    input_series:
      - {series: 'windcommit_off_plan{kind="stopped"}', values: 0 1}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitOffPlan", alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{kind="stopped", severity="warning"}', value: 1}

  - name: WindcommitOffPlan is quiet once an outage explains the stop
    interval: 5m
    input_series:
      - {series: 'windcommit_off_plan{kind="stopped"}', values: 1 0}
    alert_rule_test:
      - {alertname: WindcommitOffPlan, eval_time: 5m, exp_alerts: []}

  - name: WindcommitOutputOffPlan fires when three plans in a row find it
    interval: 5m
    input_series:
      - {series: 'windcommit_off_plan{kind="output"}', values: 1x35}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitOutputOffPlan", alertstate="firing"})
        eval_time: 155m
        exp_samples:
          - {labels: '{kind="output", severity="info"}', value: 1}

  - name: WindcommitOutputOffPlan is quiet after one such plan
    interval: 5m
    input_series:
      - {series: 'windcommit_off_plan{kind="output"}', values: 1x12 0x23}
    alert_rule_test:
      - {alertname: WindcommitOutputOffPlan, eval_time: 155m, exp_alerts: []}

  - name: WindcommitTelemetryQuiet fires when a plan had no reading
    interval: 5m
    input_series:
      - {series: 'windcommit_telemetry_quiet', values: 0 1x4}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitTelemetryQuiet", alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitTelemetryQuiet is quiet while readings come
    interval: 5m
    input_series:
      - {series: 'windcommit_telemetry_quiet', values: 0x5}
    alert_rule_test:
      - {alertname: WindcommitTelemetryQuiet, eval_time: 20m, exp_alerts: []}

  - name: WindcommitTelemetryBad fires when a meter stays frozen
    interval: 5m
    input_series:
      - {series: 'windcommit_telemetry_bad_readings{kind="frozen"}', values: 12x35}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitTelemetryBad", alertstate="firing"})
        eval_time: 155m
        exp_samples:
          - {labels: '{severity="info"}', value: 1}

  - name: WindcommitTelemetryBad is quiet after one bad hour
    interval: 5m
    input_series:
      - {series: 'windcommit_telemetry_bad_readings{kind="frozen"}', values: 1x12 0x23}
    alert_rule_test:
      - {alertname: WindcommitTelemetryBad, eval_time: 155m, exp_alerts: []}

  - name: WindcommitInstructionNotFollowed fires when a plan has such a row
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_instructions_not_followed', values: 0 1}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitInstructionNotFollowed", alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitInstructionNotFollowed is quiet once the row is mended
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_instructions_not_followed', values: 1 0}
    alert_rule_test:
      - {alertname: WindcommitInstructionNotFollowed, eval_time: 5m, exp_alerts: []}

  - name: WindcommitCurtailmentHigh fires when two plans waste a third of the wind
    interval: 5m
    input_series:
      - {series: windcommit_plan_wind_curtailed_mwh, values: 2000x20}
      - {series: windcommit_plan_wind_available_mwh, values: 6000x20}
      - {series: windcommit_plan_load_mwh, values: 40000x20}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitCurtailmentHigh", alertstate="firing"})
        eval_time: 95m
        exp_samples:
          - {labels: '{severity="info"}', value: 1}

  - name: WindcommitCurtailmentHigh is quiet on a calm day
    interval: 5m
    input_series:
      - {series: windcommit_plan_wind_curtailed_mwh, values: 20x20}
      - {series: windcommit_plan_wind_available_mwh, values: 60x20}
      - {series: windcommit_plan_load_mwh, values: 40000x20}
    alert_rule_test:
      - {alertname: WindcommitCurtailmentHigh, eval_time: 95m, exp_alerts: []}

  - name: WindcommitCurtailmentHigh is quiet on a tenth of the wind
    interval: 5m
    input_series:
      - {series: windcommit_plan_wind_curtailed_mwh, values: 600x20}
      - {series: windcommit_plan_wind_available_mwh, values: 6000x20}
      - {series: windcommit_plan_load_mwh, values: 40000x20}
    alert_rule_test:
      - {alertname: WindcommitCurtailmentHigh, eval_time: 95m, exp_alerts: []}

  - name: WindcommitGapWide fires on three wide plans
    interval: 5m
    input_series:
      - {series: windcommit_plan_gap_ratio, values: 0.03x36}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitGapWide", alertstate="firing"})
        eval_time: 160m
        exp_samples:
          - {labels: '{severity="info"}', value: 1}

  - name: WindcommitGapWide is quiet on hedged plans
    interval: 5m
    input_series:
      - {series: windcommit_plan_gap_ratio, values: 0.03x36}
      - {series: windcommit_plan_hedged, values: 1x36}
    alert_rule_test:
      - {alertname: WindcommitGapWide, eval_time: 160m, exp_alerts: []}

  - name: WindcommitGapWide is quiet on two
    interval: 5m
    input_series:
      - {series: windcommit_plan_gap_ratio, values: 0.001x11 0.03x24}
    alert_rule_test:
      - {alertname: WindcommitGapWide, eval_time: 175m, exp_alerts: []}

  - name: WindcommitForecastDown fires for the source that failed twice
    interval: 5m
    input_series:
      - {series: 'windcommit_forecast_up{source="W1"}', values: 0x20}
      - {series: 'windcommit_forecast_up{source="load"}', values: 1x20}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitForecastDown", alertstate="firing"})
        eval_time: 95m
        exp_samples:
          - {labels: '{source="W1", severity="warning"}', value: 1}

  - name: WindcommitForecastDown is quiet on one failure
    interval: 5m
    input_series:
      - {series: 'windcommit_forecast_up{source="W1"}', values: 1x7 0x12}
    alert_rule_test:
      - {alertname: WindcommitForecastDown, eval_time: 95m, exp_alerts: []}

  - name: WindcommitForecastStale fires for the source that is 27 hours old
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 197200}
      - {series: 'windcommit_forecast_updated_timestamp_seconds{source="W1"}', values: 100000}
      - {series: 'windcommit_forecast_updated_timestamp_seconds{source="load"}', values: 190000}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitForecastStale", alertstate="firing"})
        eval_time: 0m
        exp_samples:
          - {labels: '{source="W1", severity="warning"}', value: 1}

  - name: WindcommitForecastStale is quiet on a daily forecast, and on one never read
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 186400}
      - {series: 'windcommit_forecast_updated_timestamp_seconds{source="W1"}', values: 0}
      - {series: 'windcommit_forecast_updated_timestamp_seconds{source="load"}', values: 100000}
    alert_rule_test:
      - {alertname: WindcommitForecastStale, eval_time: 0m, exp_alerts: []}

  - name: WindcommitForecastRunningOut fires on 13 filled hours of 24
    interval: 5m
    input_series:
      - {series: 'windcommit_forecast_filled_steps{source="load"}', values: 13}
      - {series: windcommit_plan_start_timestamp_seconds, values: 3600}
      - {series: windcommit_plan_end_timestamp_seconds, values: 90000}
      - {series: windcommit_plan_step_seconds, values: 3600}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitForecastRunningOut", alertstate="firing"})
        eval_time: 0m
        exp_samples:
          - {labels: '{source="load", severity="warning"}', value: 1}

  - name: WindcommitForecastRunningOut is quiet on a service that has published all that is due
    interval: 5m
    input_series:
      - {series: 'windcommit_forecast_filled_steps{source="load"}', values: 24}
      - {series: 'windcommit_forecast_on_schedule{source="load"}', values: 1}
      - {series: windcommit_plan_start_timestamp_seconds, values: 3600}
      - {series: windcommit_plan_end_timestamp_seconds, values: 90000}
      - {series: windcommit_plan_step_seconds, values: 3600}
    alert_rule_test:
      - {alertname: WindcommitForecastRunningOut, eval_time: 0m, exp_alerts: []}

  - name: WindcommitForecastRunningOut is quiet on 12
    interval: 5m
    input_series:
      - {series: 'windcommit_forecast_filled_steps{source="load"}', values: 12}
      - {series: windcommit_plan_start_timestamp_seconds, values: 3600}
      - {series: windcommit_plan_end_timestamp_seconds, values: 90000}
      - {series: windcommit_plan_step_seconds, values: 3600}
    alert_rule_test:
      - {alertname: WindcommitForecastRunningOut, eval_time: 0m, exp_alerts: []}

  - name: WindcommitForecastRunningOut fires on 49 filled quarter hours of 96
    interval: 5m
    input_series:
      - {series: 'windcommit_forecast_filled_steps{source="load"}', values: 49}
      - {series: windcommit_plan_start_timestamp_seconds, values: 3600}
      - {series: windcommit_plan_end_timestamp_seconds, values: 90000}
      - {series: windcommit_plan_step_seconds, values: 900}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitForecastRunningOut", alertstate="firing"})
        eval_time: 0m
        exp_samples:
          - {labels: '{source="load", severity="warning"}', value: 1}

  - name: WindcommitForecastRunningOut is quiet on 48
    interval: 5m
    input_series:
      - {series: 'windcommit_forecast_filled_steps{source="load"}', values: 48}
      - {series: windcommit_plan_start_timestamp_seconds, values: 3600}
      - {series: windcommit_plan_end_timestamp_seconds, values: 90000}
      - {series: windcommit_plan_step_seconds, values: 900}
    alert_rule_test:
      - {alertname: WindcommitForecastRunningOut, eval_time: 0m, exp_alerts: []}

  - name: WindcommitPlanStale fires within the hour when runs are 15 minutes apart
    interval: 5m
    input_series:
      - {series: windcommit_clock_timestamp_seconds, values: 0+300x6}
      - {series: windcommit_plan_binding_end_timestamp_seconds, values: 900x6}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitPlanStale", alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitLinkDown fires on a link that stays down
    interval: 1m
    input_series:
      - {series: 'windcommit_scada_up{link="historian"}', values: 1x30 0x10}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitLinkDown", alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{link="historian", severity="warning"}', value: 1}

  - name: WindcommitLinkDown is quiet while a link reconnects
    interval: 1m
    input_series:
      - {series: 'windcommit_scada_up{link="historian"}', values: 1x39 0}
    alert_rule_test:
      - {alertname: WindcommitLinkDown, eval_time: 40m, exp_alerts: []}

  - name: WindcommitLinkSilent fires when no new value comes
    interval: 1m
    input_series:
      - {series: 'windcommit_scada_up{link="historian"}', values: 1x40}
      - {series: 'windcommit_scada_newest_timestamp_seconds{link="historian"}', values: 0+60x5 300x35}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitLinkSilent", alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{link="historian", severity="warning"}', value: 1}

  - name: WindcommitLinkSilent is quiet while values come
    interval: 1m
    input_series:
      - {series: 'windcommit_scada_up{link="historian"}', values: 1x40}
      - {series: 'windcommit_scada_newest_timestamp_seconds{link="historian"}', values: 0+60x40}
    alert_rule_test:
      - {alertname: WindcommitLinkSilent, eval_time: 40m, exp_alerts: []}

  - name: WindcommitPublishFailing fires on a receiver that stays down
    interval: 5m
    input_series:
      - {series: 'windcommit_publish_up{target="url"}', values: 1 0 0}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitPublishFailing", alertstate="firing"})
        eval_time: 10m
        exp_samples:
          - {labels: '{target="url", severity="warning"}', value: 1}

  - name: WindcommitPublishFailing is quiet when a retry helps
    interval: 5m
    input_series:
      - {series: 'windcommit_publish_up{target="url"}', values: 1 0 1}
    alert_rule_test:
      - {alertname: WindcommitPublishFailing, eval_time: 10m, exp_alerts: []}

  - name: WindcommitSecurityShort fires at once
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="trip_cover"}', values: 0 8}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitSecurityShort", alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{kind="trip_cover", severity="warning"}', value: 1}

  - name: WindcommitSecurityShort is quiet on other shortfalls
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="inertia"}', values: 0 0}
      - {series: 'windcommit_plan_shortfall_mwh{kind="up_reserve"}', values: 0 8}
    alert_rule_test:
      - {alertname: WindcommitSecurityShort, eval_time: 5m, exp_alerts: []}

  - name: WindcommitRuleMissed fires at once
    interval: 5m
    input_series:
      - {series: windcommit_plan_rules_missed, values: 0 3}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitRuleMissed", alertstate="firing"})
        eval_time: 5m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitRuleMissed is quiet on a priced rule's miss
    interval: 5m
    input_series:
      - {series: windcommit_plan_rules_missed, values: 0 0}
      - {series: windcommit_plan_rule_cost, values: 0 900}
    alert_rule_test:
      - {alertname: WindcommitRuleMissed, eval_time: 5m, exp_alerts: []}

  - name: WindcommitStorageShort fires when it lasts
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="end_energy"}', values: 4x6}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitStorageShort", alertstate="firing"})
        eval_time: 30m
        exp_samples:
          - {labels: '{kind="end_energy", severity="warning"}', value: 1}

  - name: WindcommitStorageShort is quiet when the next plan mends it
    interval: 5m
    input_series:
      - {series: 'windcommit_plan_shortfall_mwh{kind="end_energy"}', values: 4x3 0x2}
    alert_rule_test:
      - {alertname: WindcommitStorageShort, eval_time: 30m, exp_alerts: []}

  - name: WindcommitRenewablesCurtailed fires on a third of the sun
    interval: 5m
    input_series:
      - {series: windcommit_plan_renewable_curtailed_mwh, values: 50x18}
      - {series: windcommit_plan_renewable_used_mwh, values: 100x18}
      - {series: windcommit_plan_load_mwh, values: 2000x18}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitRenewablesCurtailed", alertstate="firing"})
        eval_time: 90m
        exp_samples:
          - {labels: '{severity="info"}', value: 1}

  - name: WindcommitRenewablesCurtailed is quiet on a site without any
    interval: 5m
    input_series:
      - {series: windcommit_plan_renewable_curtailed_mwh, values: 0x18}
      - {series: windcommit_plan_renewable_used_mwh, values: 0x18}
      - {series: windcommit_plan_load_mwh, values: 2000x18}
    alert_rule_test:
      - {alertname: WindcommitRenewablesCurtailed, eval_time: 90m, exp_alerts: []}

  - name: WindcommitLinesFull fires after six hours
    interval: 5m
    input_series:
      - {series: windcommit_first_step_full_lines, values: 2x72}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitLinesFull", alertstate="firing"})
        eval_time: 6h
        exp_samples:
          - {labels: '{severity="info"}', value: 1}

  - name: WindcommitUnacknowledged fires when nobody answers
    interval: 1m
    input_series:
      - {series: windcommit_warnings_unacknowledged, values: 0x4 1x20}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitUnacknowledged", alertstate="firing"})
        eval_time: 22m
        exp_samples:
          - {labels: '{severity="warning"}', value: 1}

  - name: WindcommitUnacknowledged is quiet when each is answered within minutes
    interval: 1m
    input_series:
      - {series: windcommit_warnings_unacknowledged, values: 2x8 0x5 1x10}
    alert_rule_test:
      - {alertname: WindcommitUnacknowledged, eval_time: 22m, exp_alerts: []}

  - name: WindcommitLinesFull is quiet over a peak
    interval: 5m
    input_series:
      - {series: windcommit_first_step_full_lines, values: 0x24 2x47}
    alert_rule_test:
      - {alertname: WindcommitLinesFull, eval_time: 6h, exp_alerts: []}

  - name: WindcommitPriceHigh fires on four times the usual price
    interval: 5m
    input_series:
      - {series: windcommit_first_step_marginal_price, values: 50x287 200x12}
    promql_expr_test:
      - expr: sum without (alertname, alertstate) (ALERTS{alertname="WindcommitPriceHigh", alertstate="firing"})
        eval_time: 25h
        exp_samples:
          - {labels: '{severity="info"}', value: 1}

  - name: WindcommitPriceHigh is quiet on the evening peak of a windy week
    interval: 5m
    input_series:
      - {series: windcommit_first_step_marginal_price, values: 0x200 90x86 120x12}
    alert_rule_test:
      - {alertname: WindcommitPriceHigh, eval_time: 25h, exp_alerts: []}
