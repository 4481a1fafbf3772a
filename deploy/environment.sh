#!/usr/bin/env bash
# Usage: environment.sh FOLDER REQUIREMENT...
# Makes a Python environment that suits the pinned mediapipe, and installs into it.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
folder=$1
shift
export UV_SYSTEM_CERTS=1

# uv lives inside the environment's folder, so nothing is installed on the system.
uv=$folder/uv/bin/uv
if [ ! -x "$uv" ]; then
    python3 -m venv "$folder/uv" || {
        echo "Python's venv module is missing. Run: sudo apt install python3-venv" >&2
        exit 1
    }
    "$folder/uv/bin/pip" install --quiet -c "$here/../constraints.txt" uv
fi

if [ ! -x "$folder/bin/python" ]; then
    # uv looks on the PATH, and downloads a Python if none there will do. It misses pyenv's.
    for bin in "${PYENV_ROOT:-${HOME:-}/.pyenv}"/versions/3.1[12].*/bin; do
        [ -d "$bin" ] && PATH=$PATH:$bin
    done
    "$uv" venv --quiet --no-project --allow-existing --python '>=3.11,<3.13' "$folder"
fi

"$uv" pip install --quiet --compile-bytecode --python "$folder/bin/python" \
    --overrides "$here/slim.txt" -c "$here/../constraints.txt" opencv-python-headless "$@"
