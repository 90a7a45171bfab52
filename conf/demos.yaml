# What a run on a demo corpus takes in place of its recipe's defaults. --set and --config override these too.

tamil_phrases:
  study_rounds: [0]     # none: synthetic rounds are all alike, so their number says nothing
