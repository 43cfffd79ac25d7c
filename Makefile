GO ?= go
BIN ?= bin
PURE_GO = ./accel/... ./core/... ./udf/...
LINT_VERSION = v2.15.0
MYSQL = ./gms/... ./cmd/freqsql-mysql
# go-mysql-server's regular expressions need ICU and a C++ compiler, or else this tag.
TAGS ?= $(shell echo | $$($(GO) env CXX) $$($(GO) env CGO_CPPFLAGS) -x c++ -E -include unicode/uregex.h - >/dev/null 2>&1 || echo gms_pure_go)

.PHONY: build extension test lint generate

build:
	$(GO) build -tags '$(TAGS)' -o $(BIN)/ ./cmd/...

extension:
	$(GO) build -buildmode=c-shared -o $(BIN)/freqsql.so ./sqlite/extension
	rm -f $(BIN)/freqsql.h

test:
	$(GO) test ./...
	$(GO) test -race ./...
	$(GO) test -tags purego $(PURE_GO) ./internal/keyset
	CGO_ENABLED=0 GOARCH=arm64 $(GO) vet $(PURE_GO)
	CGO_ENABLED=0 GOOS=windows $(GO) vet $(PURE_GO)
	CGO_ENABLED=0 $(GO) vet -tags gms_pure_go $(MYSQL)
	CGO_ENABLED=0 $(GO) build -tags gms_pure_go $(MYSQL)

lint: bin/golangci-lint-$(LINT_VERSION)
	$< run ./...
	cd accel/gen && ../../$< run ./...

bin/golangci-lint-$(LINT_VERSION):
	GOBIN=$(CURDIR)/bin $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

generate:
	$(GO) generate ./accel
