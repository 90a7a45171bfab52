name: tamil_phonemes
states: 3
spoken: true
