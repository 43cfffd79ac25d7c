package main

import (
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const docsIndex = "docs/README.md"

var (
	markdownFence   = regexp.MustCompile("(?ms)^```.*?^```$")
	markdownSpan    = regexp.MustCompile("`[^`\n]*`")
	markdownLink    = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	markdownHeading = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor     = regexp.MustCompile(`[^\pL\pN _-]`)
)

// A pageLink points to a path from the checkout's root, and perhaps to a heading there.
type pageLink struct{ written, target, anchor string }

// readProse returns a page without its code blocks.
func readProse(t *testing.T, page string) string {
	text, err := os.ReadFile(path.Join(checkoutRoot, page))
	if err != nil {
		t.Fatal(err)
	}
	return markdownFence.ReplaceAllString(string(text), "")
}

func relativeLinks(t *testing.T, page string) []pageLink {
	var links []pageLink
	prose := markdownSpan.ReplaceAllString(readProse(t, page), "")
	for _, match := range markdownLink.FindAllStringSubmatch(prose, -1) {
		if strings.Contains(match[1], "://") {
			continue
		}
		file, anchor, _ := strings.Cut(match[1], "#")
		link := pageLink{written: match[1], target: page, anchor: anchor}
		if file != "" {
			link.target = path.Join(path.Dir(page), file)
		}
		links = append(links, link)
	}
	return links
}

// headingAnchors names a page's headings as GitHub does.
func headingAnchors(t *testing.T, page string) []string {
	var anchors []string
	for _, heading := range markdownHeading.FindAllStringSubmatch(readProse(t, page), -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), "")
		anchors = append(anchors, strings.ReplaceAll(words, " ", "-"))
	}
	return anchors
}

func TestLinksResolve(t *testing.T) {
	for _, page := range markdownFiles(t) {
		for _, link := range relativeLinks(t, page) {
			if _, err := os.Stat(path.Join(checkoutRoot, link.target)); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link.written)
				continue
			}
			isToHeading := link.anchor != "" && strings.HasSuffix(link.target, ".md")
			if isToHeading && !slices.Contains(headingAnchors(t, link.target), link.anchor) {
				t.Errorf("%s links to %s, but that page has no such heading", page, link.written)
			}
		}
	}
}

func TestLinksOfTheIndexReachEveryPage(t *testing.T) {
	listed := map[string]bool{docsIndex: true}
	for _, link := range relativeLinks(t, docsIndex) {
		listed[link.target] = true
	}
	for _, page := range markdownFiles(t) {
		if strings.HasPrefix(page, "docs/") && !listed[page] {
			t.Errorf("%s does not link to %s", docsIndex, page)
		}
	}
}

// The pages for users must also work in the archive of make dist, which has no source and no bench/.
func TestLinksForUsersStayInTheArchive(t *testing.T) {
	inArchive := regexp.MustCompile(`^(docs/|sql/queries|LICENSE$|README\.md$|CONTRIBUTING\.md$)`)
	for _, page := range markdownFiles(t) {
		isManual := strings.HasPrefix(page, "docs/") && !strings.HasPrefix(page, "docs/internals/")
		if !isManual && page != "README.md" {
			continue
		}
		for _, link := range relativeLinks(t, page) {
			if !inArchive.MatchString(link.target) {
				t.Errorf("%s links to %s, which the archive lacks; name the path without a link", page, link.written)
			}
		}
	}
}
