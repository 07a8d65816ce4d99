$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of an rnapipe run. docs/configuration.md explains each one.
type: object
additionalProperties: false
properties:
  input:
    type: [string, array]
    minLength: 1
    minItems: 1
    items: {type: string, minLength: 1}
  genomes:
    type: [string, array]
    items: {type: string, minLength: 1}
  input_from_rule: {type: boolean}
  outdir: {type: string, minLength: 1}
  shards: {type: integer, minimum: 0, maximum: 512}
  max_set_minutes: {type: number, exclusiveMinimum: 0, maximum: 100000}
  threads: {type: integer, minimum: 1, maximum: 256}

  min_length: {type: integer, minimum: 11}
  max_length: {type: integer, minimum: 11, maximum: 2000}
  screen_span: {type: integer, minimum: 20, maximum: 1000}
  long_span: {type: integer, minimum: 0, maximum: 1000}
  cascade: {type: boolean}
  search_genes: {type: boolean}
  homologs: {type: string}
  deepen: {type: boolean}
  control: {type: boolean}
  annotation: {type: string}
  strands: {enum: [auto, forward, both]}
  reference: {type: string}
  regions: {type: string}
  maf_genomes: {type: string}

  probing: {type: string}
  probed: {type: string}
  mutate: {type: string}

  turn_strands: {type: boolean}
  drop_strangers: {type: boolean}
  cut_long_members: {type: boolean}
  cut_flanks: {type: boolean}
  merge_near_copies: {type: boolean}

  threshold: {type: number, minimum: 0.001, maximum: 1}
  d_crossing: {type: integer, minimum: 1}
  local_knots: {type: integer, minimum: 1, maximum: 100}
  max_knot_span: {type: integer, minimum: 11}

  strategy: {enum: [combined, candidates]}
  alignment: {enum: [redo, keep]}
  method: {enum: [auto, fpt, jiang, dcrossing, parsetree, hierarchy, generators]}
  sources:
    type: string
    pattern: ^(probabilities|structures|knots)(,(probabilities|structures|knots))*$
  representatives: {type: integer, minimum: 3, maximum: 64}
  tuple_size: {type: integer, minimum: 2, maximum: 12}
  max_shift: {type: integer, minimum: 0}
  export_library: {type: boolean}

  model: {type: string}
  nulls: {type: integer, minimum: 0, maximum: 100000}
  alpha: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}

  rfam_seeds: {type: string, minLength: 1}
  rfam_max_length: {type: integer, minimum: 11, maximum: 2000}
  rfam_set_size: {type: integer, minimum: 2, maximum: 2000}
  rfam_samples: {type: integer, minimum: 1}
  rfam_controls: {type: integer, minimum: 0}
  rfam_random_seed: {type: integer, minimum: 0}

  fit_families: {type: string}
  fit_effort: {type: number, exclusiveMinimum: 0, maximum: 100}
