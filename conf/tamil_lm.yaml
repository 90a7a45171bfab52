# Tamil recognition with language models (Saraswathi and Geetha, 2010). Override a value with --set or --config.
# A list is searched on dev; where dev cannot tell its values apart, the first is taken. A winner at its edge widens it.

corpus: []              # folders; with none, a demo corpus is synthesised
text: []                # Tamil text for the language models, besides the transcripts of train
lexicon: ""             # a word and its respelling in Tamil on each line
encoding: ""
channel: ""             # left, right, or a number that counts from 0; default: their mix
neural: false           # also train the neural scorer
tied: false             # also train tied states, LDA and MLLT, and speaker-adaptive HMMs
questions: ""           # an HHEd file whose QS lines the trees ask; default: the language's phonetic classes
init: ""                # a trained model to fine-tune; one with a network turns `neural` on
noise: ""               # a folder of recorded noise for the network's training
encoder: ""             # the folder of a pretrained streaming Zipformer; it turns `neural` on

demo:
  utterances: 120       # in train; dev has 8% as many, and test 20%
plain_demo: true        # a synthesiser speaks by the letter, so the demo has no language.spoken or train.find_pauses
data:
  held_out_share: 0.1   # for each of dev and test that the corpus lacks
  test_speakers: []     # speakers to put in test, whatever the corpus says
  dev_speakers: []      # and in dev

lm:
  smoothing: kneser-ney # or katz, which eqs. 6 to 9 always use
  phoneme_order: 10     # the most that the intra-word and hybrid models look back on, with the next phoneme
  morpheme_order: 4     # in stems and endings
  alpha: 0.9            # eq. 6
  xi: 0.9               # eq. 7
  phi1: 0.5             # eq. 9
  phi2: 0.3
  phi3: 0.2

language:
  states: 3             # of a phoneme's HMM
  spoken: true          # let the audio choose among the variants of spoken Tamil, and keep Malayalam's own phonemes
augment:                # copies of the training data in other voices and rooms
  copies: 1
  speed: 0.1
  colour_db: 3.0
  noise_db: 15.0
features:
  config: tamil_plp.cfg
  max_seconds: 180.0
train:
  mixtures: 16
  flat_passes: 4
  find_pauses: true     # in those passes, tell silence by its level, or phonemes at the ends of words learn it
  passes_per_size: 2
  beams: [250.0, 1000.0, 4000.0]
  variance_floor: 0.05
  variance_prior: 10.0
  min_examples: 10
  min_frames_per_gaussian: 60.0
  occupancy_power: 0.2
  drop_misfits: false   # leave out the utterances whose text does not fit their audio; they are always listed

template_set:
  count: 24             # the most for one phoneme
  utterances: 2000      # the most that they are cut from
  noise_removal: 1.0    # how many times the noise's spectrum is subtracted, for all the phases (2); 0 is off
templates:
  threshold: [0.25, 0.15, 0.35, 0.5]   # the least strength of a boundary
segmentation:
  max_frames: [12, 24]  # a longer segment is split again
  merge_distance: 0.3   # nearer neighbours are joined
  improbable: 0.03      # a less likely pair of categories is cut anew
  category_weight: 0.3  # of Table 1's features, beside the PLP templates
  acoustic_scale: 0.3
  split_geminates: [true, false]   # let a long consonant be cut at its peaks of amplitude
  segment_bonus: [1.5, -1.0, -4.0]
recognition:
  acoustic_scale: [0.3, 0.6]
  phoneme_bonus: [0.5, -0.7]
  closure_penalty: -0.5 # for each half segment of silence that is taken as a stop's closure
  split_penalty: -2.0   # for a phoneme that starts inside a segment
  join_penalty: -1.0    # for one that goes on into the next
  beam: 12.0
  max_active: 600
syllables:
  agreement: [3.0, 1.5, 5.0]   # for each half segment that keeps the phoneme of the phase before
  category_weight: [0.3, 0.0]   # of the articulatory features, beside the templates (eqs. 3 and 5)
  beam: 9.0
  max_active: 300
correction:
  acoustic_scale: 0.25
  phoneme_bonus: [0.7, -0.5]
  agreement: 0.5
  smoothing_share: 0.3  # of eq. 9, beside log P(S)P(E)
  ngram_share: 0.3      # of the morpheme n-gram, beside those two
  hybrid_share: 0.3     # of eq. 2, which the recognition phase went by
  beam: 13.0
  max_active: 600
hmm_search:
  acoustic_scale: [0.1, 0.16]
  penalty: [0.0, -3.0]  # for each stem and each ending
  beam: 18.0
  max_active: 2500

verification:           # of keywords, by pairs that are drawn from dev
  max_utterances: 300
  copies: 2             # distorted, of each
  near_miss_share: 0.1  # of keywords with one syllable changed, which sets the threshold of a keyword alone

trees:                  # with --tied; conf/mandarin_kws.yaml explains each
  states: 1000
  min_frames_per_state: 400.0
  mixtures: 8
  min_frames_per_gaussian: 60.0
  passes: 10
  variance_floor: 0.05
lda:
  context: 4
  dimension: 40
sat:
  passes: 4
  min_seconds: 3.0
  prior: 200.0
  penalty: -15.0        # for each phoneme of the first pass
  beam: 70.0
tied_search:
  acoustic_scale: [0.1, 0.16]
  penalty: [0.0, -3.0]
  beam: 18.0
  max_active: 2500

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
neural_search:
  acoustic_scale: [1.0, 1.3]
  penalty: [-1.0, -2.0]
  beam: 16.0
  max_active: 2500
neural_phrases:
  beam: 30.0
  refused_share: 0.05   # of dev's right answers, which sets the threshold below which no phrase is named
neural_spotting:
  beam: 20.0
  pause_penalty: -0.3   # for each 30 ms of a pause inside a keyword
