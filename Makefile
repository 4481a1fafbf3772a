# Each target does all its own set-up, into .venv/.

BIN := .venv/bin
UV := .venv/uv/bin/uv
export UV_SYSTEM_CERTS := 1
APT = sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); $$sudo apt-get update -qq && $$sudo apt-get install -y -qq
# The tests that need no pose model, browser or service.
QUICK := test_layout.py test_promises.py languages/test_catalogues.py analysis/chair_stand analysis/gyro \
    $(patsubst %,analysis/test_%.py,agreement check_up messages trend) \
    $(patsubst %,analysis/recordings/test_%.py,dates landmark_csv) \
    $(patsubst %,analysis/step_test/test_%.py,few_frames live norms_and_feedback ranges score) \
    $(patsubst %,device/test_%.py,config doctor session) \
    $(patsubst %,device/store/test_%.py,against_a_model exports older_results restores store) \
    $(patsubst %,webui/test_%.py,bad_cards check_up conditions course goals_and_report patients record routine security typing)

.PHONY: demo quick test test-all lint benchmark validate screenshots catalogues appliance-check browser bus voice

demo: .venv/ready
	$(BIN)/stepwell demo

quick: .venv/ready-dev
	$(BIN)/pytest -n 2 -m "not slow" $(addprefix tests/,$(QUICK))

test: .venv/ready-dev browser bus voice
	$(BIN)/pytest -n 3 --dist loadgroup -m "not slow"

test-all: .venv/ready-dev browser bus voice
	$(BIN)/pytest -n 3 --dist loadgroup

lint: .venv/ready-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: .venv/ready-dev
	$(BIN)/python -m tests.benchmarks $(ONLY)

validate: .venv/ready-dev
	$(BIN)/stepwell validate

screenshots: .venv/ready-dev browser
	$(BIN)/python -m tests.webui.screenshots docs/images

# With NEW=fr_FR, it also begins that catalogue.
catalogues: .venv/ready-dev
	$(BIN)/python -m tests.languages $(NEW)

# Needs root: installs in Debian roots, and runs the radios and the ARM wheels under emulators.
appliance-check: .venv/ready-dev voice
	tests/appliance/run.sh

# Without the model hub, the tests that need Piper's voice are skipped.
voice:
	-deploy/voice.sh .venv/voice en

browser:
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null || { \
	    echo "Installing Chromium for the browser tests"; $(APT) chromium; }

bus:
	@command -v dbus-daemon >/dev/null || { \
	    echo "Installing D-Bus for the Wi-Fi tests"; $(APT) dbus-daemon; }

.venv/ready: pyproject.toml constraints.txt deploy/slim.txt
	deploy/environment.sh .venv --editable .
	touch $@

.venv/ready-dev: .venv/ready
	deploy/environment.sh .venv --editable '.[dev,ml,voice]'
	$(UV) pip install --quiet --python $(BIN)/python --no-deps -c constraints.txt picamera2
	touch $@
