# shellcheck shell=bash
# A whole test, from press to page, in a namespace with only loopback and with every call traced.
if [ -z "${INSIDE:-}" ]; then
    INSIDE=yes exec unshare --net bash -euo pipefail "$0"
fi
ip link set lo up
stepwell=$PWD/.venv/bin/stepwell
export STEPWELL_DATA=$WORK/data XDG_CACHE_HOME=$WORK/cache
export STEPWELL_VOICE=$PWD/.venv/voice/en_US-john-medium.onnx
.venv/bin/python -c "
from pathlib import Path
from analysis.recordings.video import write_video
from analysis.simulator.march import MarchScript
from analysis.simulator.view import View
write_video(Path('$WORK/march.mp4'), MarchScript(standing_s=0.2).perform().frames(View(60), 15))"

strace -f --seccomp-bpf -e trace=connect,sendto,sendmsg,sendmmsg -s 0 -o "$WORK/calls" \
    "$stepwell" run --camera "$WORK/march.mp4" --host 127.0.0.1 &
tracer=$!
trap 'pkill -P $tracer || true' EXIT
for _ in $(seq 60); do "$stepwell" press 2>/dev/null && break; sleep 1; done
for _ in $(seq 50); do "$stepwell" export --csv | grep -q complete && break; sleep 5; done
link=$("$stepwell" invite | grep '^http')
curl -fsSL -c "$WORK/jar" "$link" | grep -E '[0-9]+ steps'
pkill -P $tracer
wait $tracer
compgen -G "$WORK/cache/stepwell/phrases/*.wav" >/dev/null # So Piper was traced too.

if grep -E 'AF_INET' "$WORK/calls" | grep -v '"127\.0\.0\.1"' || grep 'htons(53)' "$WORK/calls"; then
    echo "The calls above reach for the outside."
    exit 1
fi
echo "None of $(wc -l <"$WORK/calls") traced calls named an outside address."
