global:
  scrape_interval: 30s
  evaluation_interval: 30s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: windcommit
    static_configs:
      - targets: ["windcommit:9464"]
    authorization:
      credentials_file: /run/secrets/windcommit-token
