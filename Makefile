GO ?= go
BIN ?= bin
PURE_GO = ./accel/... ./core/... ./udf/...
# Other machines run the NEON kernels, and check that arm64 writes the same states, under qemu-user.
ARM64_EXEC = $(if $(filter arm64,$(shell $(GO) env GOHOSTARCH)),,-exec qemu-aarch64)
LINT_VERSION = v2.15.0
MYSQL = ./gms/... ./cmd/freqsql-mysql
POSTGRES = ./pgsink/... ./internal/testkit/pgtest ./cmd/freqsql
# The Postgres tests mostly wait, so more of them run at once than there may be cores.
TESTFLAGS = -timeout 30m -parallel 4
PG18 = bin/postgres-18
DRIVERS = sqlite/modernc sqlite/ncruces
# go-mysql-server's regular expressions need ICU and a C++ compiler, or else this tag.
TAGS ?= $(shell echo | $$($(GO) env CXX) $$($(GO) env CGO_CPPFLAGS) -x c++ -E -include unicode/uregex.h - >/dev/null 2>&1 || echo gms_pure_go)

VERSION ?= $(shell git describe --tags --match 'v*' --always --dirty 2>/dev/null || echo devel)
STAMP = -X github.com/freqsql/freqsql/cmd/internal/cli/version.stamped=$(VERSION)
DIST ?= dist
RELEASE = freqsql-$(VERSION)-$(shell $(GO) env GOOS)-$(shell $(GO) env GOARCH)

.PHONY: bench bench-peers build demo dist extension setup test test-quick test-go test-drivers test-beam test-browser test-pg18 test-release lint generate pin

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

# Users of a nested module get the commit of this one that its go.mod names, since they ignore its replace.
pin:
	version=$$(TZ=UTC git log -1 --abbrev=12 --date=format-local:%Y%m%d%H%M%S --format=v0.0.0-%cd-%h) && \
	for module in beam $(DRIVERS); do \
		$(GO) mod edit -C $$module -require github.com/freqsql/freqsql@$$version || exit; \
	done

setup:
	.ci/setup

test: test-go test-drivers test-beam test-browser test-release

# This leaves out what needs Postgres, a MySQL client, the sqlite3 shell or Python.
test-quick:
	$(GO) test -tags '$(TAGS)' $$($(GO) list ./... | grep -Ev '/(cmd/freqsql|cmd/freqsql-mysql|demo|extension|pgsink|pgtest|pgvalue)$$')
	$(GO) test -tags '$(TAGS)' -skip '^Test(Pg|Docs)' ./cmd/freqsql ./cmd/freqsql-mysql

# Of the summaries, only a Pipeline starts goroutines, so the race detector is spared their other tests.
test-go: setup
	$(GO) test $(TESTFLAGS) ./...
	GORACE=atexit_sleep_ms=0 $(GO) test $(TESTFLAGS) -race $$($(GO) list ./... | grep -Ev '/freqsql/(accel|core)')
	$(GO) test -race -run Pipeline ./core/topk
	$(GO) test -tags purego $(PURE_GO) ./internal/keyset
	CGO_ENABLED=0 GOARCH=arm64 $(GO) vet $(PURE_GO)
	CGO_ENABLED=0 GOARCH=arm64 $(GO) test -timeout 30m $(ARM64_EXEC) ./accel ./internal/keyset ./core/...
	CGO_ENABLED=0 GOOS=windows $(GO) vet $(PURE_GO)
	CGO_ENABLED=0 $(GO) vet -tags gms_pure_go $(MYSQL)
	CGO_ENABLED=0 $(GO) build -tags gms_pure_go $(MYSQL)
	cd bench && $(GO) test ./...

# Each platform compiles a whole SQLite, so two builds cover macOS, Windows and arm64.
test-drivers:
	for module in $(DRIVERS); do \
		CGO_ENABLED=0 $(GO) test -C $$module ./... && \
		CGO_ENABLED=0 GOOS=darwin GOARCH=arm64 $(GO) build -C $$module ./... && \
		CGO_ENABLED=0 GOOS=windows GOARCH=amd64 $(GO) build -C $$module ./... || exit; \
	done

test-beam: setup
	cd beam && $(GO) test -tags prism -exec $(CURDIR)/.ci/loopback-only ./...

# The tests build freqsql themselves, so Go's cache of results would miss a change to it.
test-browser: setup
	$(GO) test -C bench -tags browser -count=1 -parallel 4 ./browser

test-release: setup
	$(GO) test -tags release -count=1 -timeout 30m ./internal/testkit/release

test-pg18: setup $(PG18)/installed
	FREQSQL_PG_BIN=$(CURDIR)/$(PG18)/bin $(GO) test $(TESTFLAGS) $(PG18FLAGS) $(POSTGRES)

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

lint: bin/golangci-lint-$(LINT_VERSION)
	$< run --build-tags release ./...
	cd beam && ../$< run --build-tags prism ./...
	for module in $(DRIVERS); do (cd $$module && CGO_ENABLED=0 ../../$< run ./...) || exit; done
	cd bench && ../$< run --build-tags browser ./...
	cd accel/gen && ../../$< run ./...

bin/golangci-lint-$(LINT_VERSION):
	GOBIN=$(CURDIR)/bin $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

generate:
	$(GO) generate ./accel
