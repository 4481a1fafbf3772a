# shellcheck shell=bash
# The units are valid, and each service's exposure is at most 2.5.
for unit in stepwell.service stepwell-send.socket stepwell-send@.service; do
    sed "s|/opt/stepwell/current|$PWD/.venv|" "systemd/$unit" >"$WORK/$unit"
done
complaints=$(systemd-analyze verify "$WORK"/stepwell* 2>&1 | grep stepwell || true)
[ -z "$complaints" ] || { echo "$complaints"; exit 1; }
for unit in stepwell.service stepwell-send@.service; do
    systemd-analyze security --offline=true --threshold=25 "$WORK/$unit" | tail -n 1
done
