# How the ready model's run differs from conf/tamil_lm.yaml. train.sh gives it the corpora and the text.

init: mandarin
data:
  # The man of tamil_numbers, and every other speaker of Common Voice Tamil.
  dev_speakers: [
    male, spk000, spk002, spk004, spk006, spk008, spk010, spk012, spk014, spk016, spk018, spk020, spk022,
    spk024, spk026, spk028, spk030
  ]
  # The woman, the other speakers, and one speaker of Malayalam, on whom fine-tuning is measured.
  test_speakers: [
    female, ml07, spk001, spk003, spk005, spk007, spk009, spk011, spk013, spk015, spk017, spk019, spk021,
    spk023, spk025, spk027, spk029, spk031
  ]
augment:
  copies: 0
network:
  epochs: 24
  copies: 0
encoder_network:
  epochs: 8
  copies: 0
neural_search:
  acoustic_scale: [1.0]   # the best on dev's sentences; its number words, which are twice as many, would lower it
