#!/usr/bin/env bash
# Usage: voice.sh FOLDER
# Fetches Piper's en_US-john-medium, a public-domain voice of 64 MB, unless it is there already.
set -euo pipefail

folder=$1
name=en_US-john-medium.onnx
source=${HF_ENDPOINT:-https://huggingface.co}/rhasspy/piper-voices/resolve/main/en/en_US/john/medium

fetch() {
    local file=$folder/$1 sum=$2
    if [ -e "$file" ] && sha256sum --status --check <<<"$sum  $file"; then return; fi
    curl --fail --silent --show-error --location --retry 3 --connect-timeout 20 \
        --output "$file.part" "$source/$1"
    sha256sum --status --check <<<"$sum  $file.part" || {
        rm "$file.part"
        echo "voice.sh: $1 is not the file that was expected." >&2
        exit 1
    }
    mv "$file.part" "$file"
}

mkdir -p "$folder"
# The model comes last, since the service takes its presence to mean that the voice is whole.
fetch "$name.json" af60f177b6b550f3d7a302720c0fb89e7f94a82b5dca464775ef63b1c69ba09a
fetch "$name" 789c6c875726e627ddee93d51d8727859abe9c091c3d141591f4b83c2072e988
