CARGO ?= cargo
PREFIX ?= /usr/local
TARGET = $(if $(CARGO_TARGET_DIR),$(CARGO_TARGET_DIR),target)
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
LINUX := $(filter Linux,$(shell uname -s))
MACHINE := $(shell uname -m)
ARCHIVE := aulos-$(VERSION)-$(shell uname -s | tr A-Z a-z)-$(MACHINE)
EVERYTHING = --workspace --all-features --locked
PRODUCTS = --workspace $(addprefix --exclude aulos-,benchmarks reference test-support wasm web-example) --lib --bins --examples

.PHONY: bench build install dist dist-windows cross features fuzz soak demo test lint build-packages test-packages
.PHONY: dist-web demo-web test-web bench-web web-demo web-rust web-tools web-test-packages

# The libraries, the drop-ins and the programs, in target/release.
build: build-packages
	$(CARGO) build --release --locked $(PRODUCTS) --features "$(FEATURES)"

# Under sudo, where there is often no cargo, this installs what `make build` has left.
install: $(if $(SUDO_USER),,build)
	packaging/install "$(TARGET)/release" "$(DESTDIR)$(PREFIX)"

# On Linux it is built apart, for an older glibc, and on x86-64 it has the 32-bit drop-ins too.
dist: build-packages $(if $(LINUX),,build)
	$(if $(LINUX),scripts/portable-cargo --release $(PRODUCTS))
	rm -rf "$(TARGET)/$(ARCHIVE)"
	packaging/install "$(TARGET)/$(if $(LINUX),cross/$(MACHINE)-unknown-linux-gnu/)release" "$(TARGET)/$(ARCHIVE)" \
		$(if $(filter Linux-x86_64,$(LINUX)-$(MACHINE)),"$(TARGET)/cross/i686-unknown-linux-gnu/release")
	tar -C "$(TARGET)" -czf "$(TARGET)/$(ARCHIVE).tar.gz" $(ARCHIVE)
	@echo "$(TARGET)/$(ARCHIVE).tar.gz"

dist-windows:
	@scripts/install-packages scripts/packages/cross/windows.txt
	scripts/cross-cargo x86_64-pc-windows-gnu build --release --lib --bins \
		$(addprefix --package ,aulos aulos-run aulos-sdl2 aulos-sdl3 aulos-sdl3_mixer aulos-sdl_mixer)
	packaging/windows "$(TARGET)/cross/x86_64-pc-windows-gnu/release" "$(TARGET)/aulos-$(VERSION)-windows-x86_64"

demo: build-packages
	scripts/demo

# The tests run the built libraries and examples, which `cargo test` alone does not leave in place.
test: lint
	$(CARGO) build $(EVERYTHING) --lib --bins --examples --tests
	$(CARGO) test $(EVERYTHING) --no-fail-fast

# Ratios to SDL3 and other peers; then SDL2_mixer, cost and delay in real time, and the first cases under criterion.
# CASES narrows it to some of the first.
bench: test-packages
	$(CARGO) build --release --locked $(PRODUCTS)
	$(CARGO) bench --locked -p aulos-benchmarks -- table $(CASES)
	$(if $(CASES),,$(CARGO) bench --locked -p aulos-sdl_mixer)
	$(if $(CASES),,$(CARGO) bench --locked --bench server -- cost latency blocks)
	$(if $(CASES),,$(CARGO) bench --locked -p aulos-benchmarks)

lint: test-packages
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(EVERYTHING) --all-targets -- -D warnings
	scripts/lint-python

cross: test-packages
	@scripts/install-packages $(addprefix scripts/packages/cross/,emulators.txt portable.txt windows.txt)
	scripts/cross

features: test-packages
	scripts/check-features

# Ten minutes for each target, or FUZZ_SECONDS.
fuzz: test-packages
	fuzz/run $(or $(FUZZ_SECONDS),600)

soak: test-packages
	$(CARGO) bench --locked --bench soak

# The npm package, as target/aulos-VERSION.tgz.
dist-web: web-tools
	web/scripts/build-package

demo-web: web-demo
	node web/scripts/serve.js "$(TARGET)/web-demo" $(or $(PORT),8000)

# Much of each build has one thread, so two go side by side. The tests listen in real time, so they go one by one.
test-web: web-test-packages
	$(MAKE) --jobs=2 --output-sync=target web-demo web-rust
	$(CARGO) build $(EVERYTHING) --example native_scenes
	cd web && npx eslint --max-warnings=0 . && npx tsc
	cd web && node --test --test-concurrency=1 --test-reporter=spec test/*.test.js

bench-web: web-test-packages dist-web
	$(CARGO) build --release --locked --package aulos-wasm --features engine --example native_scenes
	node web/bench/main.js

web-demo: dist-web
	web/scripts/build-demo

web-rust:
	web/rust-example/build "$(TARGET)/web/rust-example"
	web/scripts/test-library
	scripts/cross-cargo wasm32-unknown-unknown clippy --package aulos --package aulos-web-example -- -D warnings

# Debian's npm would conflict with one that came with a newer Node.
web-tools:
	@command -v npm >/dev/null || scripts/install-packages scripts/packages/web/node.txt
	cd web && { [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --ignore-scripts --no-audit --no-fund; }

web-test-packages: test-packages web-tools
	@node -e 'const [major, minor] = process.versions.node.split("."); process.exit(major * 100 + +minor < 2019 ? 1 : 0)' || \
		{ echo "The web's tests need Node 20.19 or later, and this is $$(node --version)." >&2; exit 1; }
	@scripts/install-packages scripts/packages/web/browser.txt

build-packages:
	@scripts/install-packages scripts/packages/build.txt

test-packages:
	@scripts/install-packages scripts/packages/*.txt
