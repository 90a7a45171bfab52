format_version: 2
recipe: tamil_lm
synthetic: false
hmm_search:
  acoustic_scale: 0.256
  penalty: -3.0
  beam: 18.0
  max_active: 2500
sentences:
  system: hmm_search
neural_search:
  acoustic_scale: 1.0
  penalty: -2.0
  beam: 16.0
  max_active: 2500
scorer: neural
neural_phrases:
  beam: 30.0
  filler_penalty: -4.0
  odds_per_score: 0.3741
  odds_per_phoneme: -0.083
  odds_per_filler: 0.0255
  odds_per_list_size: -0.7136
  odds_offset: 2.9511
  threshold: 0.1453
neural_spotting:
  filler_penalty: -2.0
  tone_weight: 0.0
  duration_weight: 0.0
  rarity_weight: 0.0
  beam: 20.0
  pause_penalty: -0.3
  syllable_bonus: 0.8882
  odds_per_score: 0.3801
  odds_offset: -4.7429
  threshold: 0.5
