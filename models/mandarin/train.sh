#!/usr/bin/env bash
# models/mandarin/train.sh DATA FIRST ENCODER [WORK]
#
# Trains the ready model's two networks from the corpora in DATA, which its card lists, and packs them into
# src/syllakit/models/mandarin, whose Gaussians it keeps and calibrates. FIRST is the model that the training starts
# from, and ENCODER the folder of the encoder for the second network.
# If it is cut short, the same command resumes.
set -euo pipefail

here=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
root=$here/../..
usage='give the corpora, the first model and the encoder, as in: models/mandarin/train.sh DATA FIRST ENCODER [WORK]'
data=${1:?$usage} first=${2:?$usage} encoder=${3:?$usage} work=${4:-work/mandarin}
ready=$root/src/syllakit/models/mandarin
python=${SYLLAKIT_VENV:-$root/.venv}/bin/python

options=(--init "$first" --config "$here/recipe.yaml" --noise "$data/noise")
for corpus in common_voice_zh common_voice_zh_more thchs30_woman aishell3 dspspeech_words; do
    options+=(--corpus "$data/$corpus")
done

"$root/run.sh" mandarin_kws "${options[@]}" --work "$work"
[[ -d ${work}_encoder ]] || cp -pR "$work" "${work}_encoder"  # The HMMs' stages are the same.
"$root/run.sh" mandarin_kws "${options[@]}" --work "${work}_encoder" --encoder "$encoder" \
    --set verification.near_miss_share=0.02

"$python" "$root/local/pack_network.py" "$work/model" "$ready"
"$python" "$root/local/pack_network.py" "${work}_encoder/model" "$ready"
"$python" "$root/steps/calibrate_spotting.py" "$work/data/dev" "$ready" "$ready" --copies 1 \
    --keywords "$work/exp/trials/keywords.tsv"
