package render

import (
	"cmp"

	"github.com/rivo/uniseg"

	"github.com/freqsql/freqsql/core"
)

const (
	gap           = 2 // between columns
	widestBar     = 20
	usefulBar     = 10
	narrowestBar  = 4
	usefulItem    = 20
	narrowestItem = 10
)

// expendableColumns are left out in this order where a terminal has no room for the items.
var expendableColumns = []string{"rate", "residual", "certain", "share"}

// A layout is what several charts share, so that they line up and one item looks the same in all.
type layout struct {
	widths   map[string]int // by the name of a column
	omitted  map[string]bool
	barWidth int
	labels   map[core.Item]string
	// These are set only if some label does not fit.
	shortened    map[string]string
	widestBranch int
}

func newLayout(charts []chart, width int) *layout {
	var items []core.Item
	for _, c := range charts {
		for _, row := range c.rows {
			if row.remark == "" {
				items = append(items, row.item)
			}
		}
	}
	l := &layout{widths: map[string]int{}, omitted: map[string]bool{}, barWidth: widestBar, labels: itemLabels(items)}
	itemWidth := l.measure(charts)
	if width == 0 {
		itemWidth = min(itemWidth, maxColumnWidth)
	} else if room := l.makeRoom(charts, itemWidth, width); room < itemWidth {
		itemWidth = room
		l.shorten(charts, room)
	}
	for _, c := range charts {
		l.widths[c.columns[c.itemColumn]] = itemWidth
	}
	return l
}

// measure sets the widths of the columns but that of the items, which it returns.
func (l *layout) measure(charts []chart) (itemWidth int) {
	for _, c := range charts {
		itemWidth = max(itemWidth, len(c.columns[c.itemColumn]))
		for _, row := range c.rows {
			itemWidth = max(itemWidth, l.itemCell(row).width)
		}
		for i, name := range c.columns {
			if i == c.itemColumn {
				continue
			}
			l.widths[name] = max(l.widths[name], len(name))
			for _, row := range c.rows {
				l.widths[name] = max(l.widths[name], min(row.cells[i].width, maxColumnWidth))
			}
		}
	}
	return itemWidth
}

// makeRoom returns the width that is left for items. What gives way is, in turn: half of the bar, the
// items down to a useful width, the rest of the bar, the items again, and the expendable columns.
func (l *layout) makeRoom(charts []chart, itemWidth, width int) int {
	room := width - l.widthBesideItems(charts)
	for _, name := range expendableColumns {
		if room < min(itemWidth, narrowestItem) {
			l.omitted[name] = true
			room = width - l.widthBesideItems(charts)
		}
	}
	l.barWidth = min(max(room-gap-itemWidth, usefulBar), widestBar, room-gap-min(itemWidth, usefulItem))
	if l.barWidth < narrowestBar {
		l.barWidth = 0
		return max(room, narrowestItem)
	}
	return room - gap - l.barWidth
}

func (l *layout) widthBesideItems(charts []chart) (widest int) {
	for _, c := range charts {
		width := len(c.indent())
		for i, name := range c.columns {
			if i != c.itemColumn && !l.omitted[name] {
				width += l.widths[name] + gap
			}
		}
		widest = max(widest, width)
	}
	return widest
}

func (l *layout) shorten(charts []chart, itemWidth int) {
	l.widestBranch = max(itemWidth/3, itemWidth-usefulItem)
	widths := map[string]int{}
	for _, c := range charts {
		for _, row := range c.rows {
			label, room := l.label(row), itemWidth-uniseg.StringWidth(l.branch(row))
			widths[label] = min(room, cmp.Or(widths[label], room))
		}
	}
	l.shortened = shortenApart(widths)
}

func (l *layout) label(row chartRow) string { return cmp.Or(row.remark, l.labels[row.item]) }

// branch loses the outer levels of a tree that is too deep to leave room for its items.
func (l *layout) branch(row chartRow) string {
	if l.widestBranch == 0 || uniseg.StringWidth(row.branch) <= l.widestBranch {
		return row.branch
	}
	return ellipsis + lastColumns(row.branch, l.widestBranch-1)
}

func (l *layout) itemCell(row chartRow) gridCell {
	label := l.label(row)
	text := l.branch(row) + cmp.Or(l.shortened[label], label)
	return gridCell{text: text, width: uniseg.StringWidth(text)}
}
