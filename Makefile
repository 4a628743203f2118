# make run    set up and serve the demo; pass options with ARGS="--port 8000"
# make test   lint, types, layers and all tests, against real servers on loopback
# make test-browsers  a short test in Firefox and WebKit
# make test-neighbours  the manual's advice, on Postfix, Kannel, Caddy and others; it needs root
# make bench  the figures in docs/measurements.md
# make lock   renew requirements.lock; make test-oldest tries the lower bounds of pyproject.toml
PYTHON ?= python3
INSTANCE ?= $(or $(LADR_INSTANCE),instance)
BIN := .venv/bin
SUDO := $(shell [ "$$(id -u)" = 0 ] || echo sudo)
TEST_PACKAGES := chromium-headless-shell fonts-dejavu-core poppler-utils gdal-bin postgresql \
	postgresql-postgis rabbitmq-server clamav-daemon nginx-light pgbouncer curl gcc python3-dev libssl-dev
BROWSER_PACKAGES := firefox-esr webkit2gtk-driver xvfb xauth
NEIGHBOUR_PACKAGES := postfix kannel kannel-extras glewlwyd caddy prometheus

# Installs those of the Debian packages that are missing.
define apt_install
missing=$$(for p in $(1); do dpkg-query -W -f='$${Status}' $$p 2>/dev/null | grep -q 'ok installed' || echo $$p; done); \
[ -z "$$missing" ] || { echo "Installing:" $$missing; $(SUDO) apt-get update -qq; \
	$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $$missing; }
endef

.PHONY: run test test-browsers test-neighbours test-oldest lint lock translations bench screenshot spatialite test-packages

run: .venv/.installed
	@$(MAKE) -s spatialite SUDO="$(SUDO:sudo=sudo -n)" 2>/dev/null || echo "Going on with plain SQLite."
	@$(BIN)/ladr-lite areas fetch --if-missing --instance "$(INSTANCE)" || echo "Going on with schematic FIRs."
	@exec $(BIN)/ladr-lite serve --demo --instance "$(INSTANCE)" $(ARGS)

test: lint spatialite test-packages
	$(BIN)/pytest -q -n 4 --dist worksteal $(ARGS)

# Debian has no geckodriver.
test-browsers: export PATH := $(PATH):$(CURDIR)/.venv/geckodriver/bin
test-browsers: .venv/.installed-dev spatialite
	@$(call apt_install,$(BROWSER_PACKAGES))
	@command -v geckodriver >/dev/null || micromamba create -y -q -p $(CURDIR)/.venv/geckodriver -c conda-forge geckodriver \
		|| { echo "Put geckodriver on the PATH, or install micromamba, which fetches it."; exit 1; }
	$(BIN)/pip install --quiet --constraint requirements.lock selenium
	xvfb-run -a -s "-screen 0 1400x900x24" $(BIN)/python -m pytest -q tests/browser/smoke.py $(ARGS)

# Debian has no Mailpit, Traefik or RabbitMQ 4.
test-neighbours: export PATH := $(CURDIR)/.venv/neighbours/bin:$(PATH)
test-neighbours: .venv/.installed-dev spatialite
	@$(call apt_install,$(NEIGHBOUR_PACKAGES))
	@[ -d .venv/neighbours ] || micromamba create -y -q -p $(CURDIR)/.venv/neighbours -c conda-forge mailpit traefik 'rabbitmq-server>=4'
	$(BIN)/python -m pytest -q tests/system/real_neighbours.py $(ARGS)

test-oldest: .venv/.installed-dev spatialite test-packages
	$(BIN)/uv venv --quiet --clear --seed --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip compile --quiet --resolution lowest-direct --extra amqp --extra postgres pyproject.toml > .venv/oldest/pins
	$(BIN)/uv pip install --quiet --python .venv/oldest --constraint .venv/oldest/pins --editable '.[dev,amqp,postgres]'
	.venv/oldest/bin/pytest -q -n 4 --dist worksteal $(ARGS)

lock: .venv/.installed-dev
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --all-extras --no-annotate \
		--custom-compile-command "make lock" --output-file requirements.lock pyproject.toml

translations: .venv/.installed-dev
	$(BIN)/python -m tests.languages.update $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/.installed-dev spatialite test-packages
	$(BIN)/python -m benchmarks $(ARGS)

screenshot: .venv/.installed-dev spatialite test-packages
	$(BIN)/python -m tests.browser.screenshot docs/viewer.png

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "LADR Lite needs Python 3.11 or later. Name one with: make PYTHON=python3.11"; exit 1; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || { $(call apt_install,python3-venv); } || true
	@$(PYTHON) -m venv .venv || { command -v uv >/dev/null && uv venv --clear --seed --python $(PYTHON) .venv; } \
		|| { echo "This Python cannot make a virtual environment. The README has a command for uv."; exit 1; }

.venv/.installed: pyproject.toml requirements.lock | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint requirements.lock --editable .
	@$(BIN)/python -m compileall -q ladr_lite
	@touch $@

.venv/.installed-dev: pyproject.toml requirements.lock | $(BIN)/pip test-packages
	$(BIN)/pip install --quiet --constraint requirements.lock --editable '.[dev,amqp,postgres]'
	@$(BIN)/python -m compileall -q ladr_lite
	@touch $@ .venv/.installed

spatialite:
	@if command -v apt-get >/dev/null; then $(call apt_install,libsqlite3-mod-spatialite); \
	elif command -v brew >/dev/null; then brew list libspatialite >/dev/null 2>&1 || brew install libspatialite; \
	elif command -v dnf >/dev/null; then rpm -q libspatialite >/dev/null || $(SUDO) dnf install -y libspatialite; fi

test-packages:
	@$(call apt_install,$(TEST_PACKAGES))
