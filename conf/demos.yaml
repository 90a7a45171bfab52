# What a run on a demo corpus takes in place of its recipe's defaults, so that it is over within a minute.
# Minutes of synthetic speech need fewer Gaussians, passes and trials than hours of real speech do.
# --set and --config override these too.

mandarin_kws:
  train:
    mixtures: 8
    passes_per_size: 2
  spotting:
    filler_penalties: [-55.0, -70.0]
  duration:
    duration_weights: [2.0, 1.0]
  verification:
    max_utterances: 24
    copies: 0

tamil_phrases:
  study_rounds: [0]     # no study, since it says nothing on synthetic speech
  augment:
    copies: 1
  train:
    mixtures: 4
  segments:
    min_dips_db: [3.0]
    miscount_penalties: [-200.0]
  verification:
    max_utterances: 24
    copies: 0

tamil_lm:
  train:
    mixtures: 8
  template_set:
    utterances: 60
  verification:
    copies: 0
