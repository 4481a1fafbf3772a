#!/usr/bin/env bash
# Usage: voice.sh FOLDER [LANGUAGE...]
# Fetches Piper's voices, 63 MB each, unless they are there already. The default is all languages.
set -euo pipefail

folder=$1
wanted=" ${*:2} "
hub=${HF_ENDPOINT:-https://huggingface.co}/rhasspy/piper-voices/resolve
# A voice, a revision of the hub's page, and the checksums of its .onnx.json and its .onnx.
# Earlier files of the last three names were tuned from recordings that may not be used freely.
voices=(
    "en_US-john-medium 787e2bde51f316fdd6727dbe37b765f37c766413
     af60f177b6b550f3d7a302720c0fb89e7f94a82b5dca464775ef63b1c69ba09a
     789c6c875726e627ddee93d51d8727859abe9c091c3d141591f4b83c2072e988"
    "de_DE-thorsten-medium cf910fb59f1d79ab3b625a63993a108751c6c25d
     cf245c91668e74cb6716f38647ae3d6d9bac42965872596f65f9ab2b7d7221ed
     fd270eb3d1ebf91d763f8a0f949b1b1bebdfefaea18c3aaf8577dd34536e064f"
    "es_ES-davefx-medium cf910fb59f1d79ab3b625a63993a108751c6c25d
     531c4051502e1acbc10b42437f11679bfce9e3919e1796e51fabd73e01e7fd2e
     d2c9224e122321aac3c33343957fff4d0f465226cb74c66b0f520ca3f8c0dd07"
    "pt_BR-cadu-medium cf910fb59f1d79ab3b625a63993a108751c6c25d
     9fa837b7c1237ea5978bcd7be38c130798e8faa064f754873bb4ce5fc498bd88
     d5a662e3f606d5a49dd29ba9ce90c304ae45dd9543f8b0c773bcb0de282499de"
)

fetch() {
    local file=$folder/${1##*/} sum=$2
    if [ -e "$file" ] && sha256sum --status --check <<<"$sum  $file"; then return; fi
    if curl --fail --silent --show-error --location --retry 3 --connect-timeout 20 \
        --output "$file.part" "$1"; then
        if sha256sum --status --check <<<"$sum  $file.part"; then mv "$file.part" "$file"; return; fi
        echo "voice.sh: ${1##*/} is not the file that was expected." >&2
    fi
    rm -f "$file.part"
    return 1
}

mkdir -p "$folder"
status=0
for voice in "${voices[@]}"; do
    read -r name revision json_sum model_sum <<<"${voice//$'\n'/ }"
    [[ $# = 1 || $wanted = *" ${name%%_*} "* ]] || continue
    source=$hub/$revision/${name%%_*}/${name//-//}/$name.onnx
    # The model comes last, since the service takes its presence to mean that the voice is whole.
    if ! { fetch "$source.json" "$json_sum" && fetch "$source" "$model_sum"; }; then
        echo "voice.sh: $name was not fetched." >&2
        status=1
    fi
done
exit $status
