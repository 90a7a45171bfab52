# Tamil phrase recognition from 149 syllables (Chen and Lin). Override a value with --set or --config.
# A list is searched on dev; where dev cannot tell its values apart, the first is taken. A winner at its edge widens it.

corpus: []              # folders; with none, a demo corpus is synthesised
phrases: ""             # default: the corpus's phrases.txt, or words of `text`, or the transcripts
text: []                # Tamil text from which to take 3,500 phrases (Table 5)
lexicon: ""             # a word and its respelling in Tamil on each line
inventory: ""           # classes.tsv from local/derive_tamil_lists.py; default: the built-in 149
encoding: ""
channel: ""             # left, right, or a number that counts from 0; default: their mix
neural: false           # also train the neural scorer
init: ""                # a trained model to fine-tune; one with a network turns `neural` on
noise: ""               # a folder of recorded noise for the network's training
encoder: ""             # the folder of a pretrained streaming Zipformer; it turns `neural` on

demo:
  rounds: 1             # synthetic rounds are all alike; give 6 for the study of rounds

data:
  held_out_share: 0.1   # for each of dev and test that the corpus lacks
  test_speakers: []     # speakers to put in test, whatever the corpus says
  dev_speakers: []      # and in dev

rounds: 5               # of recorded syllables to train on (4.1)
study_rounds: [2, 3, 4, 5, 6]   # Table 6, as far as the corpus goes; a demo runs it only if --set names it

language:               # the paper gives no state counts; a class has the sum of its parts'
  onset_states: 2
  vowel_states: 3
  coda_states: 2

augment:                # copies of the training data, since phrases are not said as the syllables were
  copies: 2
  speed: 0.12
  colour_db: 4.0
  noise_db: 12.0

features:
  config: tamil_mfcc.cfg
  second_config: tamil_lpcc.cfg
  max_seconds: 180.0

train:
  mixtures: 8
  flat_passes: 3
  passes_per_size: 2
  beams: [250.0, 1000.0, 4000.0]
  variance_floor: 0.15
  variance_prior: 10.0
  min_examples: 6       # copies included
  min_frames_per_gaussian: 60.0
  occupancy_power: 0.2
  drop_misfits: false   # leave out the utterances whose text does not fit their audio; they are always listed

tree:
  beam: 200.0
  second_weights: [0.15, 0.3, 0.5, 0.0, 1.0]   # LPCC's share of each state's score; 0 is MFCC alone

segments:
  candidates: 20        # for each syllable
  second_weights: [0.3, 0.5, 0.0, 1.0]
  min_dips_db: [3.0, 1.5, 5.0]
  miscount_penalties: [-200.0, -100.0, -400.0]

phonemes:               # with --neural: the HMMs that align the phonemes which the network learns
  config: tamil_plp.cfg
  mixtures: 16
  find_pauses: true

verification:           # of keywords, by pairs that are drawn from dev
  max_utterances: 300
  copies: 2             # distorted, of each
  near_miss_share: 0.1  # of keywords with one syllable changed, which sets the threshold of a keyword alone

network:                # with --neural; conf/mandarin_kws.yaml explains each
  epochs: 16
  width: 224
  layers: 9
  filters: 24
  sequence: true
  augment: true
  cut_words: 0.3
  preview: 0.6
  dropout: 0.1
  learning_rate: 0.008
  fine_tuning_rate: 0.002
  batch_seconds: 80.0
  weight_decay: 0.05
  shards: 2
  copies: 3
  copied_share: 1.0
  grow: false
encoder_network:        # with --encoder, in place of the same keys of `network`
  epochs: 10
  width: 192
  layers: 6
  filters: 12
  copies: 1
  copied_share: 0.5     # the encoder must hear each copy, which takes longer than the training
  batch_seconds: 80.0
neural_phrases:
  beam: 30.0
  refused_share: 0.05   # of dev's right answers, which sets the threshold below which no phrase is named
neural_spotting:
  beam: 20.0
  pause_penalty: -0.3   # for each 30 ms of a pause inside a keyword
