model: renewal
title: Incinerator renewal in southern Miyagi
description: >-
  Which of seven incinerators in and south of Sendai to keep, rebuild or close as the population falls. The plants and
  their ages are those of 2010, as in Agatsuma (2014), set against the population projected for 2021–2050. All costs are
  assumptions, so this shows the method and is no advice on the plants that stand there today.
currency: yen
data: ../../data/miyagi

parameters:
  first_year: 2021
  last_year: 2050
  discount_rate: 0.04
  operating_days: 280
  waste_t_per_person_year: 0.3107
  population_variant: medium
  treatment_cost_per_t: 5000
  haul_cost_per_t_km: 60
  detour_factor: 1.3
  min_haul_km: 2
  reference_capacity_t_per_day: 300
  reference_rebuild_cost: 15000000000
  scaling_exponent: 0.7
  upkeep_share_per_year_of_age: 0.004
  method: confirmed  # SCIP repeats the proof, which takes seconds; the ensembles below do without

scenarios:
  high:
    description: More people, as under the national high-fertility variant.
    parameters: {population_variant: high}
  low:
    description: Fewer people, as under the national low-fertility variant.
    parameters: {population_variant: low}

origins:
  parameters.first_year: {origin: assumed, source: "The first year after the 2020 base of the population projection."}
  parameters.last_year: {origin: derived, source: "Agatsuma (2014) plans 30 years."}
  parameters.discount_rate: {origin: assumed, source: "A usual rate for public works. The paper gives none."}
  parameters.operating_days: {origin: published, source: "Agatsuma (2014), section 4."}
  parameters.waste_t_per_person_year:
    origin: derived
    source: >-
      444,606 t burned by the seven plants in FY2013 (Ministry of the Environment, Japan, municipal waste survey), over
      the 1,431,152 people of the 18 areas in 2020 (IPSS 2023).
  parameters.population_variant: {origin: published, source: "The medium variant, as in Agatsuma (2014), section 4."}
  parameters.treatment_cost_per_t: {origin: assumed, source: "A round figure for running costs. It changes no decision."}
  parameters.haul_cost_per_t_km: {origin: assumed, source: "A round figure for collection trucks that return empty."}
  parameters.detour_factor: {origin: assumed, source: "A usual ratio of road to straight-line distance."}
  parameters.min_haul_km: {origin: assumed, source: "Stands for haulage within a plant's own area."}
  parameters.reference_capacity_t_per_day: {origin: assumed, source: "The size that every plant may be rebuilt at."}
  parameters.reference_rebuild_cost: {origin: assumed, source: "50 million yen for each t/day. The paper gives no costs."}
  parameters.scaling_exponent: {origin: assumed, source: "Within the usual range for process plants."}
  parameters.upkeep_share_per_year_of_age:
    origin: assumed
    source: Yearly upkeep reaches 8 % of the rebuilding cost at age 20.
  parameters.method: {origin: assumed, source: "A choice of algorithm. It changes no cost."}
  tables.plants: {origin: published, source: "Agatsuma (2014), table 1."}
  tables.plants.plant:
    origin: derived
    source: The paper's plants 1–7, matched by capacity and age to the Ministry of the Environment's FY2010 survey.
  tables.plants.area: {origin: assumed, source: "The hall of the ward or town in which a plant stands is its site."}
  tables.sizes: {origin: published, source: "Agatsuma (2014), table 1."}
  tables.population:
    origin: published
    source: National Institute of Population and Social Security Research (IPSS), regional projection of 2023.
  tables.variants:
    origin: derived
    source: >-
      IPSS national projection of 2017, medium mortality: high and low fertility over medium, by years since the base
      (2015 there, 2020 here).
  tables.areas: {origin: published, source: "Town halls, from Code for FUKUI, localgovjp (CC0). They stand in for centroids."}
  scenarios.high: {origin: derived, source: "The high-fertility factors of the variants table."}
  scenarios.low: {origin: derived, source: "The low-fertility factors of the variants table."}

compared_with: >-
  T. Agatsuma (2014), Multi-period multi-plant location model for maintenance and demolition scheduling. Its year 1 is
  our 2021. It gives no costs and uses an older population projection, so agreement in detail is not to be expected.
comparisons:
  - finding: Imaizumi (plant 2) closes in
    published: 2021 (year 1)
    ours: "decisions.Imaizumi: closed in"
  - finding: Watari (plant 4) closes in
    published: 2034 (year 14)
    ours: "decisions.Watari: closed in"
  - finding: Ogawara (plant 7) closes in
    published: 2049 (year 29)
    ours: "decisions.Ogawara: closed in"
  - finding: Natori, Kakuda and Kuzuoka (plants 5, 6 and 1) are rebuilt in
    published: that order, each at today's size
    ours: ["decisions.Natori: rebuilt in", "decisions.Kakuda: rebuilt in", "decisions.Kuzuoka: rebuilt in"]
    note: Under our assumed economies of scale, one plant of 300 t/day is cheaper than several small ones.
  - finding: Plants left in the last year
    published: 4
    ours: metrics.final_plants
  - finding: With more people, Ogawara closes in
    published: later; it is rebuilt in year 13 and stays
    scenario: high
    ours: "decisions.Ogawara: closed in"
  - finding: With fewer people, Ogawara closes in
    published: an earlier year than with the medium variant
    scenario: low
    ours: "decisions.Ogawara: closed in"

ensembles:
  population:
    description: The low, medium and high variants of the population projection, taken as equally likely (assumed).
    method: grid
    parameters: {method: auto}
    vary:
      scenario: {values: [low, base, high], label: Population}
    robust:
      commitment: {}
      hedge: {years: 10}
  population_paths:
    description: >-
      Random paths around the projection. All figures are assumed: the total in 2050 is off by 5 % (one standard
      deviation, where the national fertility variants lie 3 % out), and the areas' errors have a correlation of 0.7.
    method: random
    parameters: {method: auto}
    members: 40
    seed: 1
    batch_size: 40
    vary: &random_population
      tables.population.population:
        path: {error: 0.05, correlation: 0.7, from_year: 2020, to_year: 2050}
        label: Population in 2050
    robust:
      commitment: {members: 20}
      rolling: {members: 10, every_years: 5}
  costs:
    description: Upkeep, rebuilding and haulage, one at a time, from half to one and a half times their cost (assumed).
    method: sweep
    parameters: {method: auto}
    points: 5
    refine: 4
    vary:
      derived.sizes.upkeep_per_year_of_age: &upkeep {low: 0.5, high: 1.5, label: Upkeep}
      derived.sizes.rebuild_cost: &rebuilding {low: 0.5, high: 1.5, label: Rebuilding}
      derived.haul.cost_per_t: &haulage {low: 0.5, high: 1.5, label: Haulage}
    robust:
      commitment: {}
  influence:
    description: Population and the three costs together, over the same assumed ranges, ranked by their influence.
    method: morris
    parameters: {method: auto}
    members: 40
    seed: 1
    batch_size: 40
    vary: &everything
      <<: *random_population
      derived.sizes.upkeep_per_year_of_age: *upkeep
      derived.sizes.rebuild_cost: *rebuilding
      derived.haul.cost_per_t: *haulage
  influence_large:
    description: The ranges of influence, with the variance of the cost split among them.
    on_request: true
    method: sobol_indices
    parameters: {method: auto}
    members: 1536
    seed: 1
    vary: *everything
  population_large:
    description: A thousand random population paths, under the assumptions of population_paths.
    on_request: true
    method: random
    parameters: {method: auto}
    members: 1000
    seed: 1
    vary: *random_population
    robust:
      commitment: {members: 100}
      hedge: {members: 30, years: 10}
      rolling: {members: 50, every_years: 5}
