format_version: 3
neural_loop:
  penalty: 0.0
  beam: 20.0
  unheard_penalty: -3.0
  whole: true
neural_spotting:
  beam: 12.0
  pause_penalty: -0.3
  tone_weight: 0.1028
  duration_weight: 1.8066
  syllable_bonus: 3.4057
  rarity_weight: 0.6361
  long_list_share: 0.7
neural_verification:
  syllable_weakest_unit: 1.2262
  syllable_mean_unit: 0.26528
  syllable_mean_frame: 1.2288
  syllable_entropy: 7.5575
  syllable_keyword_entropy: 11.819
  syllable_tone: 0.65321
  syllable_seconds: 0.15125
  syllable_units: 0.0
  syllable_share: -7.4632
  syllable_offset: -2.9862
  whole_score: 0.2297
  whole_tokens: -1.1258
  whole_entropy: -9.966
  whole_list_size: -3.6289
  whole_offset: 28.704
  whole_syllables: 0.48976
  ceiling_score: 1.0732
  ceiling_list_size: -1.2934
  ceiling_offset: 1.9547
  threshold_alone: 0.8064
  threshold: 0.25
  list_size: 1074
