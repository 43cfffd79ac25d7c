package weblog

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// apacheDirective matches a percent sign, conditions on the status, an argument in braces, and a letter.
var apacheDirective = regexp.MustCompile(`%[!<>\d,]*(?:\{([^}]*)\})?[<>]?(\^\w\w|.?)`)

// apacheVariables have the names of nginx's where they mean the same.
var apacheVariables = map[string]variable{
	"h":   {name: "remote_host", usualName: "ip", kind: client},
	"a":   {name: "remote_addr", usualName: "ip", kind: client},
	"u":   {name: "remote_user", usualName: "user"},
	"r":   {name: "request", kind: requestLine},
	"m":   {name: "request_method", usualName: "method"},
	"U":   {name: "uri", usualName: "url", kind: path, isSecondChoice: true},
	"H":   {name: "server_protocol", usualName: "protocol"},
	"s":   {name: "status", usualName: "status", kind: statusCode},
	"b":   {name: "body_bytes_sent", usualName: "bytes", kind: number},
	"B":   {name: "body_bytes_sent", usualName: "bytes", kind: number},
	"O":   {name: "bytes_sent", usualName: "bytes", kind: number, isSecondChoice: true},
	"I":   {name: "request_length", kind: number},
	"S":   {name: "bytes_transferred", kind: number},
	"D":   {name: "request_time_us", kind: number},
	"T":   {name: "request_time", kind: number},
	"^FB": {name: "first_byte_time_us", kind: number},
	"p":   {name: "server_port", kind: number},
	"P":   {name: "pid", kind: number},
	"k":   {name: "keepalive_requests", kind: number},
	"q":   {name: "query_string", kind: queryPart},
	"A":   {name: "server_addr"},
	"v":   {name: "server_name"},
	"V":   {name: "host"},
	"l":   {name: "identity"},
	"f":   {name: "request_filename"},
	"L":   {name: "log_id"},
	"R":   {name: "handler"},
	"X":   {name: "connection_status"},
}

// apachePrefixes are for the directives whose argument is a name.
var apachePrefixes = map[string]string{
	"i": "http_", "o": "sent_http_", "C": "cookie_", "e": "env_", "n": "note_", "x": "", "c": "ssl_",
	"^ti": "trailer_", "^to": "sent_trailer_",
}

var notInName = regexp.MustCompile(`\W+`)

func (d *Definition) readApache(text string) error {
	format, err := apacheFormat(text)
	if err != nil {
		return err
	}
	end := 0
	for _, match := range apacheDirective.FindAllStringSubmatchIndex(format, -1) {
		d.addText(format[end:match[0]])
		end = match[1]
		argument, letter := format[max(match[2], 0):max(match[3], 0)], format[match[4]:match[5]]
		if !d.addApacheDirective(argument, letter) {
			return fmt.Errorf("%q is not a directive of Apache's", format[match[0]:end])
		}
	}
	d.addText(format[end:])
	return nil
}

func apacheFormat(text string) (string, error) {
	folded := strings.ToLower(text)
	isDirective := strings.HasPrefix(folded, "logformat") || strings.HasPrefix(folded, "customlog")
	words, err := configWords(text)
	hasVariable := func(word string) bool { return strings.Contains(word, "%") }
	place := slices.IndexFunc(words, hasVariable)
	// A bare format may start with a quote too.
	isOneString := strings.HasPrefix(text, `"`) && place == 0 && !slices.ContainsFunc(words[1:], hasVariable)
	switch {
	case !isDirective && !isOneString:
		return configEscapes.Replace(text), nil
	case place < 0:
		return "", err
	case strings.HasPrefix(folded, "customlog") && len(words) > 2: // whose file's name may have a percent sign
		return words[2], err
	}
	return words[place], err
}

func (d *Definition) addApacheDirective(argument, letter string) (isKnown bool) {
	word := notInName.ReplaceAllString(strings.ToLower(argument), "_")
	if prefix, takesName := apachePrefixes[letter]; takesName {
		var v variable
		if letter == "i" {
			v = nginxVariables[prefix+word]
		}
		v.name = prefix + word
		d.add(v)
		return word != ""
	}
	v, isKnown := apacheVariables[letter]
	switch {
	case letter == "%":
		d.addText("%")
		return true
	case letter == "t":
		d.addApacheTime(strings.TrimPrefix(strings.TrimPrefix(argument, "begin:"), "end:"))
		return true
	case word == "c" && v.kind == client:
		v = variable{name: "peer_addr", usualName: "ip", isSecondChoice: true, kind: client}
	case word == "remote" && letter == "p":
		v.name = "remote_port"
	case word != "" && word != "s" && letter == "T", word != "" && letter == "P":
		v.name += "_" + word
	}
	d.add(v)
	return isKnown
}

// strftimeShapes has the conversions that write spaces or punctuation.
var strftimeShapes = strings.NewReplacer("%F", "0-0-0", "%T", "0:0:0", "%D", "0/0/0", "%R", "0:0", "%X", "0:0:0",
	"%r", "0:0:0 0", "%c", "0 0 0 0:0:0 0")

func (d *Definition) addApacheTime(layout string) {
	switch layout {
	case "", "begin", "end":
		d.addText("[")
		d.add(variable{name: "time_local", usualName: "time", kind: clockTime, shape: logTimeLayout})
		d.addText("]")
	case "sec", "msec", "usec":
		d.add(variable{name: "time_" + layout, kind: number})
	case "msec_frac", "usec_frac":
		d.add(variable{name: "time_" + layout})
	default:
		d.add(variable{name: "time_text", usualName: "time", shape: strftimeShapes.Replace(layout)})
	}
}
