format_version: 1
recipe: mandarin_kws
synthetic: false
loop:
  penalty: -55.0
  beam: 170.0
spotting:
  filler_penalty: -55.0
  duration_weight: 2.0
  beam: 150.0
  long_list_share: 0.55
  pause_penalty: -1.0
  candidates: 10
  tone_weight: 10.0
  tone_offset: 10.0
  odds_per_score: 0.05731847757280468
  odds_per_syllable: 0.11795122601389856
  odds_offset: -8.256589774716346
  threshold: 0.3239366358372701
pitch:
  f0_min: 50.0
  f0_max: 400.0
  step: 0.01
  window: 0.015
  cand_tr: 0.3
  lag_wt: 0.3
  freq_wt: 0.02
  vtran_c: 0.005
  vtr_a_c: 0.5
  vtr_s_c: 0.5
  vo_bias: 0.0
  doubl_c: 0.35
  a_fact: 10000.0
  n_cands: 20
neural_loop:
  penalty: 0.0
  beam: 20.0
neural_spotting:
  beam: 12.0
  pause_penalty: -0.3
  tone_weight: 0.1212
  duration_weight: 1.4359
  syllable_bonus: 3.9457
  rarity_weight: 0.6588
  odds_per_score: 0.7575
  odds_offset: -10.3593
  threshold: 0.398
  long_list_share: 0.7
  list_size: 1074
scorer: neural
