format_version: 4
neural_blend:
  first_network: 0.5
neural_phrases:
  beam: 30.0
  filler_penalty: -4.0
  odds_per_score: 0.3741
  odds_per_phoneme: -0.2276
  odds_per_filler: -0.0326
  odds_per_list_size: -0.6674
  odds_offset: 3.523
  threshold: 0.1488
neural_spotting:
  filler_penalty: -2.0
  tone_weight: 0.0
  duration_weight: 0.0
  rarity_weight: 0.0
  beam: 20.0
  pause_penalty: -0.3
  syllable_bonus: 0.744
neural_verification:
  syllable_weakest_unit: 1.0487
  syllable_mean_unit: 0.050936
  syllable_mean_frame: 0.010719
  syllable_entropy: -1.5267
  syllable_keyword_entropy: 2.4389
  syllable_tone: 0.0
  syllable_seconds: 0.97285
  syllable_units: 0.22171
  syllable_share: 0.26941
  syllable_offset: 5.1145
  whole_score: 0.032045
  whole_tokens: -0.079748
  whole_entropy: -1.2169
  whole_list_size: -1.015
  whole_offset: 1.3895
  whole_syllables: 0.53236
  ceiling_score: 2.2589
  ceiling_list_size: -1.5184
  ceiling_offset: 6.1527
  threshold_alone: 0.6284
  threshold: 0.3608
  list_size: 243
