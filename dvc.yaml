# DVC stores and versions results. Snakemake decides what runs: hence `always_changed`, and `persist`, without which
# DVC would delete the results first.
vars:
  - config/config.yaml:studies

stages:
  study:
    foreach: ${studies}
    do:
      cmd: infraplan run ${item} --allow-no-plan
      always_changed: true
      deps:
        - data
      params:
        - config/config.yaml:
            - solver_presets
        - config/studies/${item}.yaml:
      outs:
        - results/${item}:
            persist: true
  index:
    cmd: infraplan run --allow-no-plan
    always_changed: true
    outs:
      - results/index.html:
          persist: true
      - results/index.manifest.json:
          persist: true
    metrics:
      - results/metrics.json:
          persist: true
