// Package weblog reads logs: the access logs of Apache and nginx, those with a #Fields line as IIS,
// CloudFront and Zeek write them, logfmt, those that a server's own definition describes, and any other as plain lines.
package weblog
