GO ?= go
BIN ?= bin
# Every Go module is in one of these two lists. The drivers are built without cgo.
MODULES = . accel/gen beam bench
DRIVERS = sqlite/modernc sqlite/ncruces
# go-mysql-server's regular expressions need ICU and a C++ compiler, or else this tag.
TAGS ?= $(shell echo | $$($(GO) env CXX) $$($(GO) env CGO_CPPFLAGS) -x c++ -E -include unicode/uregex.h - >/dev/null 2>&1 || echo gms_pure_go)

VERSION ?= $(shell git describe --tags --match 'v*' --always --dirty 2>/dev/null || echo devel)
STAMP = -X github.com/freqsql/freqsql/cmd/internal/cli/version.stamped=$(VERSION)
DIST ?= dist
RELEASE = freqsql-$(VERSION)-$(shell $(GO) env GOOS)-$(shell $(GO) env GOARCH)

LINT_VERSION = v2.15.0
APIDIFF_VERSION = v0.0.0-20261211212107-2c960c75c82f
PG18 = bin/postgres-18
TOOLS = bin/packaging-tools
WITH_TOOLS = PATH='$(CURDIR)/$(TOOLS)/bin':"$$PATH" PYTHONDONTWRITEBYTECODE=1
PACKAGE_TARGETS ?= linux-amd64 linux-arm64 windows-amd64

# The steps of CI. .ci/run and the GitHub workflow both take them from here.
CHECKS = lint cross apidiff lint-packages packages
TESTS = test-race test-browser test-core test-arm64 test-drivers test-beam test-bench test-release
STEPS = compile test-pg18 $(TESTS) $(CHECKS) test-packages

PURE_GO = ./accel/... ./core/... ./udf/...
KERNELS = ./accel/... ./internal/keyset ./internal/prefetch ./internal/textcache
# The tests of core that pin its answers, or compare two ways of reaching one state.
DETERMINISM = Golden|Released|DoesNotDepend|ChangeTheState|ChangeNoState|GiveTheState|Example|^TestExp$$|^TestRounded
# Other machines run the NEON kernels, and check that arm64 writes the same states, under qemu-user.
ARM64_EXEC = $(if $(filter arm64,$(shell $(GO) env GOHOSTARCH)),,-exec qemu-aarch64)
# The packages whose tests start a Postgres server.
POSTGRES = $(shell $(GO) list -test -f '{{.ImportPath}} {{.Deps}}' ./... | sed -n 's|\.test .*/testkit/pgtest[] ].*||p')
PACKAGES = $(shell $(GO) list -e ./...)
ROOT = github.com/freqsql/freqsql

# lint runs vet, which would otherwise go through every dependency again in each kind of build.
# Go's cache of results would miss a change to a server, or to a program that a test builds.
GO_TEST = $(GO) test -vet=off -count=1 -timeout 30m
# The tests of servers mostly wait, so more of them run at once than there may be cores.
WAITING = -parallel 4
# The compiler and the linter take about a quarter less time if they collect garbage less often.
LESS_GC = GOGC=400 GOMEMLIMIT=4GiB
LINT = $(LESS_GC) $(CURDIR)/bin/golangci-lint-$(LINT_VERSION) run --build-tags browser,prism,release ./...

.PHONY: $(STEPS) bench bench-peers bench-spark build demo dist extension generate list-checks list-steps pin setup test test-quick

build:
	$(GO) build -tags '$(TAGS)' -ldflags '$(STAMP)' -o $(BIN)/ ./cmd/freqsql ./cmd/freqsql-mysql

# DEMO_PORT is the page's port: by default 8080, or a free one if that is taken.
demo:
	$(GO) build -ldflags '$(STAMP)' -o $(BIN)/ ./cmd/freqsql ./cmd/internal/pg/demo
	@exec $(BIN)/demo -freqsql $(BIN)/freqsql -port '$(DEMO_PORT)'

extension:
	$(GO) build -buildmode=c-shared -o $(BIN)/freqsql.so ./sqlite/extension
	rm -f $(BIN)/freqsql.h

# freqsql-mysql is built without cgo, so that the archive needs no ICU.
dist:
	rm -rf $(DIST)/$(RELEASE) && mkdir -p $(DIST)/$(RELEASE)/testdata
	$(GO) build -ldflags '-s $(STAMP)' -o $(DIST)/$(RELEASE)/bin/ ./cmd/freqsql
	CGO_ENABLED=0 $(GO) build -tags gms_pure_go -ldflags '-s $(STAMP)' -o $(DIST)/$(RELEASE)/bin/ ./cmd/freqsql-mysql
	$(MAKE) extension BIN=$(DIST)/$(RELEASE)/bin
	cp -R LICENSE README.md CONTRIBUTING.md docs $(DIST)/$(RELEASE)/
	mkdir $(DIST)/$(RELEASE)/sql && cp -R sql/queries $(DIST)/$(RELEASE)/sql/
	cp testdata/requests.csv $(DIST)/$(RELEASE)/testdata/
	tar -C $(DIST) -czf $(DIST)/$(RELEASE).tar.gz $(RELEASE)
	rm -rf $(DIST)/$(RELEASE)

# The wheels, the npm packages, the archives and their checksums.
packages: $(TOOLS)/installed
	rm -rf $(DIST)/packages
	$(LESS_GC) $(WITH_TOOLS) python packaging/build.py $(VERSION) $(DIST)/packages $(PACKAGE_TARGETS)

$(TOOLS)/installed: packaging/tools.txt
	@command -v micromamba >/dev/null || { echo "The packages need micromamba on PATH, to install their tools from conda-forge." >&2; exit 1; }
	rm -rf $(TOOLS)
	micromamba create -qy -p $(CURDIR)/$(TOOLS) -c conda-forge --file packaging/tools.txt
	touch $@

packaging/node_modules: packaging/package.json $(TOOLS)/installed
	cd packaging && $(WITH_TOOLS) npm install --no-audit --no-fund --no-package-lock
	touch $@

lint-packages: packaging/node_modules
	cd packaging && $(WITH_TOOLS) ruff check --no-cache --config pyproject.toml . ../bench/spark ../sqlite/extension/testdata
	cd packaging && $(WITH_TOOLS) mypy --cache-dir /dev/null build.py python ../bench/spark
	cd packaging && $(WITH_TOOLS) node_modules/.bin/biome lint --error-on-warnings npm
	cd packaging && $(WITH_TOOLS) node_modules/.bin/tsc
	$(WITH_TOOLS) actionlint

test-packages: packages packaging/node_modules
	.ci/setup --packages
	$(WITH_TOOLS) PACKAGES=$(DIST)/packages python -m unittest discover --durations 5 -s packaging/tests

bench-spark: PACKAGE_TARGETS = linux-$(shell $(GO) env GOARCH)
bench-spark: packages
	$(WITH_TOOLS) pip install -q --no-index --find-links $(DIST)/packages --upgrade --target $(BIN)/site freqsql
	$(WITH_TOOLS) PYTHONPATH=$(CURDIR)/$(BIN)/site SPARK_LOCAL_IP=127.0.0.1 SPARK_SCALA_VERSION=2.13 \
		SPARK_HOME=$$($(WITH_TOOLS) find_spark_home.py) .ci/loopback-only python bench/spark/compare.py

# Users of a nested module get the commit of this one that its go.mod names, since they ignore its replace.
pin:
	version=$$(TZ=UTC git log -1 --abbrev=12 --date=format-local:%Y%m%d%H%M%S --format=v0.0.0-%cd-%h) && \
	for module in beam $(DRIVERS); do \
		$(GO) mod edit -C $$module -require github.com/freqsql/freqsql@$$version || exit; \
	done

setup:
	.ci/setup

list-checks:
	@echo $(CHECKS)

list-steps:
	@echo $(STEPS)

test: setup
	@.ci/steps $(TESTS)

# This leaves out what needs Postgres, a MySQL client, the sqlite3 shell or Python.
test-quick:
	$(GO) test -tags '$(TAGS)' $(filter-out $(POSTGRES) %/cmd/freqsql %/cmd/freqsql-mysql %/extension %/weblog %/top,$(PACKAGES))
	$(GO) test -tags '$(TAGS)' -skip '^Test(Pg|Docs)' ./cmd/freqsql ./cmd/freqsql-mysql

# Of the summaries, only a Pipeline starts goroutines, so their other tests are left to test-core.
test-race: setup
	$(LESS_GC) $(GO_TEST) $(WAITING) -race -exec 'env -u GOGC -u GOMEMLIMIT GORACE=atexit_sleep_ms=0' \
		$(filter-out $(ROOT)/accel% $(ROOT)/core%,$(PACKAGES))
	$(GO_TEST) -race -run Pipeline ./core/topk

test-core:
	$(GO_TEST) ./accel/... ./core/...
	$(GO_TEST) -tags purego $(KERNELS) ./udf/...
	$(GO_TEST) -tags purego -run '$(DETERMINISM)' ./core/...

test-arm64: setup
	CGO_ENABLED=0 GOARCH=arm64 $(GO_TEST) $(ARM64_EXEC) $(KERNELS)
	CGO_ENABLED=0 GOARCH=arm64 $(GO_TEST) $(ARM64_EXEC) -run '$(DETERMINISM)' ./core/...

test-drivers:
	for module in $(DRIVERS); do (cd $$module && CGO_ENABLED=0 $(GO_TEST) ./...) || exit; done

test-beam: setup
	cd beam && $(GO_TEST) -tags prism -exec $(CURDIR)/.ci/loopback-only ./...

test-bench:
	cd bench && $(GO_TEST) ./...

test-browser: setup
	cd bench && $(GO_TEST) $(WAITING) -tags browser ./browser

test-release: setup
	$(GO_TEST) -tags release ./internal/testkit/release

test-pg18: setup $(PG18)/installed
	FREQSQL_PG_BIN=$(CURDIR)/$(PG18)/bin $(GO_TEST) $(WAITING) $(PG18FLAGS) $(POSTGRES)

# The package embeds its folder's path, so it is installed in place, and a file marks that it is whole.
$(PG18)/installed:
	@command -v micromamba >/dev/null || { echo "make test-pg18 needs micromamba on PATH, to install Postgres 18 from conda-forge." >&2; exit 1; }
	rm -rf $(PG18)
	micromamba create -y -p $(CURDIR)/$(PG18) -c conda-forge postgresql=18
	touch $@

# BENCHFLAGS go to ./bench: -plot redraws the comparison with the peers.
bench: bench-peers
	$(GO) run -C bench . $(BENCHFLAGS)
	$(GO) run -C bench -tags '$(TAGS)' ./mysql
	$(GO) run -C bench ./postgres
	for driver in mattn modernc ncruces; do $(GO) run -C bench ./drivers/$$driver || exit; done

bench-peers:
	cd bench/peers && { npm ls >/dev/null 2>&1 || npm install --no-audit --no-fund; }

compile:
	for module in $(MODULES); do $(LESS_GC) $(GO) build -C $$module -o /dev/null ./... || exit; done
	for module in $(DRIVERS); do $(LESS_GC) CGO_ENABLED=0 $(GO) build -C $$module ./... || exit; done

# The builds that no test runs. The first also compiles what make dist needs.
# Each platform compiles a whole SQLite, so two builds of a driver cover macOS, Windows and arm64.
cross:
	$(LESS_GC) CGO_ENABLED=0 $(GO_TEST) -tags gms_pure_go -c -o /dev/null ./gms/... ./cmd/freqsql-mysql/...
	$(LESS_GC) CGO_ENABLED=0 GOARCH=arm64 $(GO) vet $(PURE_GO)
	$(LESS_GC) CGO_ENABLED=0 GOOS=windows $(GO) vet $(PURE_GO)
	for module in $(DRIVERS); do \
		$(LESS_GC) CGO_ENABLED=0 GOOS=darwin GOARCH=arm64 $(GO) build -C $$module ./... && \
		$(LESS_GC) CGO_ENABLED=0 GOOS=windows GOARCH=amd64 $(GO) build -C $$module ./... || exit; \
	done

lint: bin/golangci-lint-$(LINT_VERSION)
	status=0; \
	for module in $(MODULES); do (cd $$module && $(LINT)) || status=1; done; \
	for module in $(DRIVERS); do (cd $$module && CGO_ENABLED=0 $(LINT)) || status=1; done; \
	exit $$status

bin/golangci-lint-$(LINT_VERSION):
	$(LESS_GC) GOBIN=$(CURDIR)/bin $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

apidiff: bin/apidiff-$(APIDIFF_VERSION)
	.ci/apidiff $< . beam $(DRIVERS)

bin/apidiff-$(APIDIFF_VERSION):
	GOBIN=$(CURDIR)/bin $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
	mv bin/apidiff $@

generate:
	$(GO) generate ./accel
