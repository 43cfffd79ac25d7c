package csv

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// looksLikeData reports whether a field is a number, a date, an address or a path.
func looksLikeData(field string) bool {
	field = input.TrimSpace(field)
	host, _, _ := strings.Cut(field, "/")
	_, notAddress := netip.ParseAddr(host)
	_, notEndpoint := netip.ParseAddrPort(host)
	return notAddress == nil || notEndpoint == nil || pathOrMailbox.MatchString(field) || isValue(field)
}

// isMostlyData also takes a field of several words, as a row has whose separator was not found.
func isMostlyData(field string) bool {
	if !strings.ContainsAny(field, "0123456789/:@\\") {
		return false // as most names are found to be, quickly
	}
	words := strings.Fields(field)
	labels := slices.DeleteFunc(slices.Clone(words), looksLikeData)
	return looksLikeData(field) || 2*len(labels) < len(words)
}

var pathOrMailbox = regexp.MustCompile(`^(\.{0,2}/\S*|[a-zA-Z]:\\.*|[a-z]+://\S+|[\w.+-]+@[\w-]+\.[\w.-]+)$`)

// isValue reports whether a field is a number or a date, and so an unlikely name. A year is a likely one.
func isValue(field string) bool {
	field = input.TrimSpace(field)
	isYear := len(field) == 4 && input.IsDigits(field) && field >= "1900" && field < "2100"
	if isYear {
		return false
	}
	return infer.IsDate(field) || input.IsDigits(field) || infer.IsNumber(field)
}

// totalLabels are what spreadsheets call a row of sums.
var totalLabels = []string{
	"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "итого", "合計", "合计",
}

// isTotal reports whether a row is such a label followed only by numbers.
func isTotal(fields []string) bool {
	for i, field := range fields {
		if field == "" {
			continue
		}
		if len(field) > 16 || field[0] <= '9' && field[0] != ' ' {
			return false
		}
		label := strings.TrimSuffix(input.TrimSpace(field), ":")
		isLabel := func(l string) bool { return len(l) == len(label) && strings.EqualFold(l, label) }
		if !slices.ContainsFunc(totalLabels, isLabel) {
			return false
		}
		numbers := 0
		for _, field := range fields[i+1:] {
			if text := input.TrimSpace(field); infer.IsNumber(text) {
				numbers++
			} else if text != "" {
				return false
			}
		}
		return numbers > 0
	}
	return false
}
