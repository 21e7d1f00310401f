# Every target sets up what it needs; docs/install.md says what goes where.
SHELL := bash
ROBOT ?= quadrotor
ENV := . ./env.sh &&
QUIET_CMAKE := --no-warn-unused-cli -Wno-dev -DCMAKE_MESSAGE_LOG_LEVEL=WARNING -DCMAKE_INSTALL_MESSAGE=NEVER \
	-DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF

.PHONY: build demo test lint test-go test-ros bench clean

build:
	@$(ENV) colcon --log-base build/log build --merge-install --base-paths . \
		--cmake-args $(QUIET_CMAKE) -DCMAKE_BUILD_TYPE=Release -DPython3_EXECUTABLE="$$(command -v python3)"

demo: build
	@$(ENV) scripts/loopback install/lib/fmppi/demo $(ROBOT) --out out/demo/$(ROBOT)

test: lint test-go test-ros

lint:
	scripts/lint

test-go: build
	scripts/test-go

test-ros: build
	$(ENV) scripts/loopback python3 -m pytest $(PYTEST_ARGS)

bench:
	bench/run.sh

clean:
	rm -rf bin build dist install log out
