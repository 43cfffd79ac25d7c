package weblog

import (
	"fmt"
	"regexp"
	"strings"
)

var nginxVariable = regexp.MustCompile(`\$(\w+|\{\w+\})`)

var nginxVariables = map[string]variable{
	"remote_addr":     {usualName: "ip", kind: client},
	"remote_user":     {usualName: "user"},
	"time_local":      {usualName: "time", kind: clockTime, shape: logTimeLayout},
	"time_iso8601":    {usualName: "time", kind: clockTime, shape: "2006-01-02T15:04:05"},
	"request":         {kind: requestLine},
	"request_method":  {usualName: "method"},
	"request_uri":     {usualName: "url", kind: path},
	"uri":             {usualName: "url", kind: path, isSecondChoice: true},
	"is_args":         {kind: queryPart},
	"args":            {kind: queryPart},
	"query_string":    {kind: queryPart},
	"server_protocol": {usualName: "protocol"},
	"status":          {usualName: "status", kind: statusCode},
	"body_bytes_sent": {usualName: "bytes", kind: number},
	"bytes_sent":      {usualName: "bytes", kind: number, isSecondChoice: true},
	"http_referer":    {usualName: "referrer"},
	"http_user_agent": {usualName: "agent"},

	"http_x_forwarded_for":      {kind: list},
	"proxy_add_x_forwarded_for": {kind: list},
}

var nginxNumber = regexp.MustCompile(`^(msec|pid|connection|connection_requests|gzip_ratio|tcpinfo_\w+|` +
	`(request|connection)_time|(request|content)_length|(remote|server|proxy|proxy_protocol|realip_remote)_port)$`)

// nginxUpstream matches the variables that have a value for each server that was tried.
var nginxUpstream = regexp.MustCompile(`^upstream_(addr|status|bytes_\w+|response_length|[a-z]+_time)$`)

func (d *Definition) readNginx(text string) error {
	format, err := d.nginxFormat(text)
	if err != nil {
		return err
	}
	end := 0
	for _, match := range nginxVariable.FindAllStringIndex(format, -1) {
		d.addText(format[end:match[0]])
		end = match[1]
		name := strings.ToLower(strings.Trim(format[match[0]:end], "${}"))
		v := nginxVariables[name]
		v.name = name
		if nginxNumber.MatchString(name) {
			v.kind = number
		} else if nginxUpstream.MatchString(name) {
			v.kind = list
		}
		d.add(v)
	}
	d.addText(format[end:])
	return nil
}

// nginxFormat joins the strings of a directive, and takes its escape parameter.
func (d *Definition) nginxFormat(text string) (string, error) {
	isDirective := strings.HasPrefix(text, "log_format")
	if !isDirective && text[0] != '\'' && !strings.HasPrefix(text, "escape=") {
		return configEscapes.Replace(text), nil
	}
	words, err := configWords(text)
	if isDirective {
		words = words[min(len(words), 2):] // its name too
	}
	if len(words) > 0 && strings.HasPrefix(words[0], "escape=") {
		escapings := map[string]escaping{"escape=default": backslashes, "escape=json": asJSON, "escape=none": unescaped}
		var isKnown bool
		d.escaping, isKnown = escapings[words[0]]
		if !isKnown {
			return "", fmt.Errorf("it has %q; want escape=default, json or none", words[0])
		}
		words = words[1:]
	}
	return strings.Join(words, ""), err
}
