#!/usr/bin/env bash
# models/tamil/train.sh DATA [WORK [ENCODER]]
#
# Trains the ready model from the corpora in DATA, which README.md lists, and packs it into syllakit_tamil/.
# With the folder of the ENCODER, it trains the second network too.
# If it is cut short, the same command resumes.
set -euo pipefail

here=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
root=$here/../..
data=${1:?give the folder of the corpora, as in: models/tamil/train.sh DATA [WORK]}
work=${2:-work/tamil}
encoder=${3:-}
python=${SYLLAKIT_VENV:-$root/.venv}/bin/python

options=(--neural --config "$here/recipe.yaml" --noise "$data/noise")
for corpus in malayalam_msc malayalam_phrases tamil_letters tamil_numbers common_voice_ta; do
    options+=(--corpus "$data/$corpus")
done
# Only text that may be passed on without conditions beyond credit and share-alike.
for text in common_voice_sentences.txt newstest2019-ref.tam.txt wikipedia.txt line_index_female.tsv line_index_male.tsv; do
    options+=(--text "$data/tamil_text/$text")
done

"$root/run.sh" tamil_lm "${options[@]}" --work "$work"
"$python" "$root/local/pack_tamil_model.py" "$work/model" "$here/syllakit_tamil"

if [[ $encoder ]]; then
    [[ -d ${work}_encoder ]] || cp -pR "$work" "${work}_encoder"  # The HMMs' stages are the same.
    "$root/run.sh" tamil_lm "${options[@]}" --work "${work}_encoder" --encoder "$encoder" --stop-stage 14
    "$python" "$root/recipes/tamil_lm/pack_second_network.py" "${work}_encoder" "$here/syllakit_tamil"
fi
