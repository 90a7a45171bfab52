# Mandarin keyword spotting (Chung, 2011). Override a value with --set key=value or --config FILE.
# A list is searched on dev; where dev cannot tell its values apart, the first is taken.

corpus: []              # folders; with none, a demo corpus is synthesised
keywords: ""            # default: the corpus's keywords.txt, or a list drawn from its transcripts
lexicon: ""             # your own readings: a word and its pinyin on each line
encoding: ""            # of text that is not Unicode; default: told from the text
channel: ""             # left, right, or a number that counts from 0; default: their mix
neural: false           # also train the neural scorer
tied: false             # also train tied states, LDA and MLLT, and speaker-adaptive HMMs
questions: ""           # an HHEd file whose QS lines the trees ask; default: the language's phonetic classes
init: ""                # a trained model to fine-tune; one with a network turns `neural` on
noise: ""               # a folder of recorded noise for the network's training
encoder: ""             # the folder of a pretrained streaming Zipformer; it turns `neural` on

demo:
  utterances: 600       # in train
  tonal_twins: 8        # pairs of keywords that differ in tone alone

data:
  held_out_share: 0.1   # for each of dev and test that the corpus lacks
  test_speakers: []     # speakers to put in test, whatever the corpus says
  dev_speakers: []      # and in dev

language:
  initial_states: 3     # 2.3
  final_states: 5
  readings: auto        # mainland, taiwan, or auto: taiwan for TCC-300 and Common Voice zh-TW

features:
  config: mandarin_features.cfg
  max_seconds: 180.0    # a longer utterance is skipped

train:
  mixtures: 32          # Gaussians a state, on average (2.3)
  flat_passes: 4
  passes_per_size: 3
  beams: [250.0, 500.0, 1000.0, 4000.0]   # tried in turn until a path reaches the end
  variance_floor: 0.01  # of the global variance
  variance_prior: 10.0  # frames of the average variance, added to each Gaussian
  min_examples: 10      # a rarer unit borrows a near one (2.3)
  min_frames_per_gaussian: 20.0
  occupancy_power: 0.2  # a state's share of the Gaussians grows with this power of its frames
  drop_misfits: false   # leave out the utterances whose text does not fit their audio; they are always listed

syllables:
  penalties: [-40.0, -25.0, -55.0, -70.0]
  beam: 170.0

spotting:
  filler_penalties: [-55.0, -40.0, -70.0, -25.0]   # for each filler syllable (2.1)
  pause_penalty: -1.0   # for each frame of a pause inside a keyword
  beam: 150.0           # how far below the filler a keyword is followed; .inf prunes nothing
  long_list_share: 0.4  # of the beam, for 1,000 keywords or more; up to 100 have all of it
  candidates: 10

duration:
  duration_weights: [2.0, 1.0, 0.5]   # dur_wt of eq. 5.1; the thesis has 2.0
  long_list_share: 0.55 # from here on; it keeps 99.5% of the ten best that the whole beam finds on dev

pitch:                  # Table 3.1
  f0_min: 50.0
  f0_max: 400.0
  step: 0.01
  window: 0.015         # the thesis: 0.0075, less than one period of a low voice
  cand_tr: 0.3
  lag_wt: 0.3
  freq_wt: 0.02
  vtran_c: 0.005
  vtr_a_c: 0.5
  vtr_s_c: 0.5
  vo_bias: 0.0          # best for tones; `syllakit pitch` is stricter, at -0.3
  doubl_c: 0.35
  a_fact: 10000.0
  n_cands: 20

tones:                  # 4.3
  hidden: 100
  iterations: 800
  goal: 0.01            # the mean squared error at which training stops

rescoring:
  tone_weights: [10.0, 0.1, 5.0, 15.0, 20.0]   # Tone_wt of eq. 5.2; the thesis has 0.1, on its own scale
  tone_offsets: [10.0, 0.0, 5.0, 15.0, 20.0, 25.0, 30.0]   # for each voiced syllable
  false_alarm_share: 0.05   # of dev's clips without a keyword, which sets the threshold of a hit

verification:           # of keywords, by pairs that are drawn from dev
  max_utterances: 200
  copies: 1             # distorted, of each
  near_miss_share: 0.05 # of keywords with one syllable changed, which sets the threshold of a keyword alone

trees:                  # with --tied
  states: 1500          # the most that are made
  min_frames_per_state: 200.0
  mixtures: 12          # Gaussians a state, on average
  min_frames_per_gaussian: 40.0
  passes: 10
  variance_floor: 0.01
lda:
  context: 4            # frames on each side that are spliced
  dimension: 40
sat:
  passes: 4
  min_seconds: 3.0      # of speech; a speaker with less keeps the plain model
  prior: 200.0          # frames that speak for leaving a speaker's as they are
  penalty: -30.0        # for each syllable of the first pass
  beam: 80.0            # of the first pass
tied_syllables:
  penalties: [-70.0, -55.0, -85.0]
  beam: 120.0
tied_spotting:
  filler_penalties: [-95.0, -75.0, -115.0]
  filler_beam: 160.0    # how far below its own best path the filler is followed; keep it well over the penalty
  long_list_share: 0.8
tied_rescoring:         # these scores lie further apart than those of the thesis's HMMs
  tone_weights: [20.0, 10.0, 15.0, 25.0, 30.0, 40.0]
  tone_offsets: [10.0, 0.0, 20.0, 30.0, 40.0, 50.0, 60.0, 75.0]

network:                # with --neural
  epochs: 16
  width: 224            # of a time-delay layer
  layers: 9
  filters: 24           # of the first convolution over frequency; 0 leaves the convolutions out
  sequence: true        # train on whole sentences (lattice-free MMI), and not on each frame's state alone
  augment: true         # vary the tempo, voice, room and microphone, and mask parts of the spectrum
  cut_words: 0.0        # the share of utterances of which a word or two are cut out, as if said alone
  preview: 0.0          # the share of recordings that are normalised after a first hearing, as Tamil's files are
  dropout: 0.1
  learning_rate: 0.008
  fine_tuning_rate: 0.002   # in its place, from a network that knows the units already
  weight_decay: 0.05
  batch_seconds: 80.0
  shards: 2             # parts of a batch, each for one core; raise it to use more
  copies: 3             # of each recording, in another voice, a room, noise or babble, or on the telephone
  copied_share: 1.0     # of the recordings, which get those copies
  grow: false           # give the network of --init this width and these layers, if it has less
encoder_network:        # with --encoder, in place of the same keys of `network`
  epochs: 10
  width: 192
  layers: 6
  filters: 12
  copies: 1
  copied_share: 0.5     # the encoder must hear each copy, which takes longer than the training
  batch_seconds: 80.0
neural_syllables:
  penalties: [0.0, -1.0, -2.0, -4.0]
  beam: 20.0
neural_spotting:
  beam: 12.0
  long_list_share: 0.7
  pause_penalty: -0.3   # for each 30 ms of a pause inside a keyword
  false_alarm_share: 0.05
