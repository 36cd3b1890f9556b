"""From the servers in study.yaml to each platform's own deploy and pull."""
