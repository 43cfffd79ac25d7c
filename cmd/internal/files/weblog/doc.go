// Package weblog reads logs: the access logs of Apache and nginx, those with a #Fields line as IIS,
// CloudFront and Zeek write them, and any other as plain lines.
package weblog
