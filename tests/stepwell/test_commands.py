import json
import socket
import subprocess
import sys
import urllib.request
import zipfile

import numpy as np
import pytest

from analysis.recordings.video import Frame, write_video
from stepwell.cli import COMMANDS, cli
from tests.support import ROOT, SIDE, short_march, wait_for


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "march.mp4"
    write_video(path, short_march(3, standing_s=0.6).frames(SIDE, 15))
    return path


def test_a_video_and_its_landmark_csv_score_alike(stepwell, clip, tmp_path):
    assert stepwell("landmarks", clip, "-o", tmp_path / "named wrongly.mp4")[0] == 0
    status, both, _ = stepwell(
        "analyze", clip, tmp_path / "named wrongly.mp4", "--out", tmp_path / "out", "--json"
    )
    assert status == 0
    assert [(r["source"], r["status"], r["steps"]) for r in both] == [
        ("video", "partial", 3),
        ("landmarks", "partial", 3),
    ]
    assert len(list((tmp_path / "out").iterdir())) == 6
    status, words, _ = stepwell("analyze", tmp_path / "named wrongly.mp4", "--target", "1")
    assert (status, words[:10], words.splitlines()[1]) == (0, "You lifted", "0 steps at the mark.")


def test_an_empty_room_exits_with_3_and_still_prints_json(stepwell, tmp_path):
    write_video(
        tmp_path / "a.mp4", (Frame(n / 10, np.full((64, 64, 3), 99, np.uint8)) for n in range(30))
    )
    status, result, _ = stepwell("analyze", tmp_path / "a.mp4", "--json")
    assert (status, result["status"], result["steps"]) == (3, "unscorable", None)


@pytest.mark.parametrize(
    "command", [["analyze"], ["tug", "-i"], ["treadmill"], ["landmarks", "-o", "out.csv"]]
)
@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("missing", "does not exist"),
        ("empty", "is empty"),
        ("cut", "cut off"),
        ("text", "not a video|no header"),
        ("noise", "not a video"),
    ],
)
def test_a_bad_file_gets_one_line_and_status_2(
    stepwell, clip, tmp_path, monkeypatch, command, kind, cause
):
    monkeypatch.chdir(tmp_path)
    contents = {
        "empty": b"",
        "cut": clip.read_bytes()[:30000],
        "text": b"Dear all,\n",
        "noise": np.random.default_rng(0).bytes(9000),
    }
    if kind in contents:
        (tmp_path / "a.mp4").write_bytes(contents[kind])
    status, out, err = stepwell(*command, "a.mp4")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert any(words in err for words in cause.split("|"))
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        "analyze a --age old",
        "analyze a --target 9",
        "frobnicate",
        "export --json --data nowhere",
        "press --data nowhere",
        "invite --data nowhere",
        "run --camera nothing.mp4 --data nowhere",
    ],
)
def test_a_bad_argument_gets_one_line_and_status_2(stepwell, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    status, out, err = stepwell(*arguments.split())
    assert (status, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])


@pytest.mark.slow
def test_the_demo_counts_its_own_figure_exactly(stepwell, tmp_path):
    status, result, _ = stepwell("demo", "--once", "--json", "--data", tmp_path)
    assert (status, result["status"], result["steps"]) == (0, "complete", result["simulated_steps"])
    (stored,) = stepwell("export", "--json", "--data", tmp_path)[1]
    assert (stored["steps"], stored["simulated"]) == (result["steps"], True)
    assert "simulated data" in stepwell("run", "--data", tmp_path)[2]


@pytest.mark.parametrize("command", ["run", "demo"])
@pytest.mark.parametrize("rate", ["0", "-8", "nan", "fast"])
def test_a_useless_pose_rate_is_refused(stepwell, tmp_path, command, rate):
    status, _, error = stepwell(command, "--max-pose-fps", rate, "--data", tmp_path)
    assert (status, "--max-pose-fps" in error) == (2, True)


def test_the_service_from_press_to_page(stepwell, clip, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STEPWELL_DATA", str(tmp_path / "data"))
    (tmp_path / "quiet.toml").write_text("[voice]\nenabled = false\n")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(90)
        monkeypatch.setenv("NOTIFY_SOCKET", "notify")
        command = [
            "run",
            "--camera",
            clip,
            "--host",
            "127.0.0.1",
            "--port",
            "0",
            "--config",
            "quiet.toml",
            "--max-pose-fps",
            "12",
        ]
        service = subprocess.Popen([sys.executable, "-m", "stepwell", *command])
        try:
            assert systemd.recv(99) == b"READY=1"
            assert "already running" in stepwell(*command)[2]
            assert stepwell("press")[0] == 0
            (stored,) = wait_for(lambda: stepwell("export", "--json")[1])
            assert (stored["steps"], stored["simulated"]) == (3, False)
            assert ",partial,3,steps," in stepwell("export", "--csv")[1]
            link = next(
                line for line in stepwell("invite")[1].splitlines() if line.startswith("http")
            )
            browser = urllib.request.build_opener(urllib.request.HTTPCookieProcessor())
            assert "3 steps" in browser.open(link).read().decode()
            assert systemd.recv(99) == b"WATCHDOG=1"
        finally:
            service.terminate()
        assert service.wait(60) == 0


def test_the_doctor_reports_a_missing_camera(stepwell, tmp_path):
    status, report, _ = stepwell("doctor", "--camera", "93", "--data", tmp_path, "--json")
    verdicts = {check["part"]: check["verdict"] for check in report["checks"]}
    assert (status, verdicts["Camera"], len(verdicts)) == (3, "fault", 10)


def test_the_wheel_holds_every_module_template_and_static_file(tmp_path):
    subprocess.run(
        ["git", "checkout-index", "--all", f"--prefix={tmp_path}/source/"], cwd=ROOT, check=True
    )
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "-o",
        tmp_path,
        tmp_path / "source",
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    for package in ("analysis", "device", "webui", "stepwell"):
        source, installed = (
            {p.relative_to(top) for p in (top / package).rglob("*")}
            for top in (tmp_path / "source", tmp_path / "installed")
        )
        assert source == installed


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_option_is_documented(name):
    manual = (ROOT / "docs/commands.md").read_text()
    section = manual.partition(f"## `stepwell {name}`")[2].partition("\n## ")[0]
    assert section
    for parameter in cli.get_command(None, name).params:
        flag = max(parameter.opts, key=len)
        assert not flag.startswith("--") or flag in section + manual.partition("\n## ")[0]


def test_the_shell_scripts_pass_shellcheck():
    scripts = [
        ROOT / ".ci/run",
        ROOT / "deploy/stepwell-command",
        *ROOT.glob("deploy/*.sh"),
        *ROOT.glob("tests/appliance/*.sh"),
    ]
    checked = subprocess.run(
        [f"{sys.prefix}/bin/shellcheck", "-f", "json", *scripts], capture_output=True
    )
    assert json.loads(checked.stdout) == []
