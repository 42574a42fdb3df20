global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: earmark
    # By DNS, so that every replica is found.
    dns_sd_configs:
      - names: [scheduler, projector, gateway, dispatcher]
        type: A
        port: 9464
    relabel_configs:
      - source_labels: [__meta_dns_name]
        target_label: service
