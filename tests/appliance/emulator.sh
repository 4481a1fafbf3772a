# shellcheck shell=bash
# The pinned aarch64 wheels score real frames, and speak, on an emulated Cortex-A72, the Pi 4's core.
video=$(realpath ../shared/data/video/march_livingroom_front.mp4)
root=$WORK/root
debootstrap --arch=arm64 --variant=minbase --include=python3,libstdc++6 --download-only \
    bookworm "$WORK/download" >/dev/null
for package in "$WORK"/download/var/cache/apt/archives/*.deb; do dpkg -x "$package" "$root"; done
UV_SYSTEM_CERTS=1 .venv/uv/bin/uv pip install --quiet --target "$WORK/site" --compile-bytecode \
    --python .venv/bin/python --python-version 3.11 --python-platform aarch64-manylinux_2_36 \
    --only-binary :all: --overrides deploy/slim.txt -c constraints.txt \
    --extra pi --extra voice -r pyproject.toml opencv-python-headless

# qemu looks here first. onnxruntime reads this file, and crashes on the host's x86 one.
mkdir -p "$root/proc"
for n in $(seq 0 $(($(nproc --all) - 1))); do
    printf '%s\t: %s\n' processor "$n" Features "fp asimd evtstrm crc32 cpuid" "CPU implementer" 0x41 \
        "CPU architecture" 8 "CPU variant" 0x0 "CPU part" 0xd08 "CPU revision" 3
    echo
done >"$root/proc/cpuinfo"

# Worker processes start through sys.executable, so that must lead into the emulator too.
cat >"$WORK/python" <<END
#!/bin/sh
export PYTHONHOME=$root/usr PYTHONPATH=$WORK/site:$PWD XDG_CACHE_HOME=$WORK/cache
exec qemu-aarch64-static -cpu cortex-a72 -L $root $root/usr/bin/python3.11 "\$@"
END
chmod +x "$WORK/python"
"$WORK/python" - <<END
import platform, sys
from pathlib import Path
sys.executable = "$WORK/python"
import stepwell.service
from analysis.pose.tracking import track_video
from analysis.step_test.score import score_step_test

pose = track_video(Path("$video"), max_rate_hz=8)
result = score_step_test(pose)
print(f"{platform.machine()}: {pose.seen.sum()} of {len(pose)} frames seen, {result.steps} steps")
assert platform.machine() == "aarch64" and pose.seen.all()
assert result.right_knee_count == 5 and result.steps in (4, 5)
END

"$WORK/python" - <<END
import sys, wave
from pathlib import Path
sys.executable = "$WORK/python"
from device.hardware.engines import Diction, Piper

piper = Piper(Diction(Path(".venv/voice/en_US-john-medium.onnx").resolve(), "en", 145), Path("$WORK/speech"))
with wave.open(str(piper.render("That is high enough."))) as said:
    seconds = said.getnframes() / said.getframerate()
piper.close()
print(f"Piper made {seconds:.1f} s of speech")
assert 0.8 < seconds < 3
END
