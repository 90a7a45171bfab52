# How the ready model's run differs from conf/mandarin_kws.yaml. train.sh gives it the corpora and the noise.

network:
  epochs: 20
  grow: true
  width: 288
  layers: 11
  copies: 6
  cut_words: 0.15
  dropout: 0.05
  fine_tuning_rate: 0.005
  batch_seconds: 100.0
encoder_network:
  epochs: 8
verification:
  max_utterances: 300
  copies: 2
  near_miss_share: 0.06
neural_spotting:
  false_alarm_share: 0.04
