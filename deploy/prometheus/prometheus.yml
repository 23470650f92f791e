# For a Prometheus on the daemon's own machine. The alerts expect the job's name.
global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: windcommit
    static_configs:
      - targets: ["127.0.0.1:9464"]
    # For a daemon with a token:
    # authorization:
    #   credentials_file: /etc/prometheus/windcommit.token
