package plan

import (
	"cmp"
	"fmt"
	"slices"
)

// Leaves returns the tables that hold the rows, by oid: the table itself, or its leaf partitions.
func (p *Plan) Leaves() (leaves []member) {
	for _, m := range p.Relation.Members {
		if m.isLeaf() {
			leaves = append(leaves, m)
		}
	}
	return leaves
}

func (p *Plan) LeafOIDs() []uint32 { return p.Relation.LeavesBut(nil) }

// HasLeaf reports whether a table is one of the plan's leaves.
func (p *Plan) HasLeaf(oid uint32) bool {
	m, found := p.Relation.member(oid)
	return found && m.isLeaf()
}

func (t table) member(oid uint32) (m member, found bool) {
	i, found := slices.BinarySearchFunc(
		t.Members,
		oid,
		func(m member, oid uint32) int { return cmp.Compare(m.OID, oid) },
	)
	if found {
		m = t.Members[i]
	}
	return m, found
}

// LeavesBut returns the oids of the leaves that a sorted list lacks.
func (t table) LeavesBut(sorted []uint32) (oids []uint32) {
	for _, m := range t.Members {
		if _, isListed := slices.BinarySearch(sorted, m.OID); m.isLeaf() && !isListed {
			oids = append(oids, m.OID)
		}
	}
	return oids
}

// Only returns the table as if it had no other leaves than those in a sorted list.
func (t table) Only(sorted []uint32) table {
	t.Members = slices.DeleteFunc(slices.Clone(t.Members), func(m member) bool {
		_, isListed := slices.BinarySearch(sorted, m.OID)
		return m.isLeaf() && !isListed
	})
	return t
}

// Only is the plan for [table.Only].
func (p *Plan) Only(sorted []uint32) *Plan {
	part := *p
	part.Relation = p.Relation.Only(sorted)
	return &part
}

// A leafShape changes when rows may have come into a partition with no insert in the stream.
type leafShape struct {
	Attachments []string `json:"attachments"` // its own, and those of the partitions above it
	File        uint32   `json:"file"`
}

// partitionShapes is nil for a summary of rows, which follows the partitions in another way.
func (p *Plan) partitionShapes() (shapes map[uint32]leafShape) {
	for _, leaf := range p.Leaves() {
		if p.Count == Rows || leaf.Attachment == "" {
			continue
		}
		shape := leafShape{File: leaf.File}
		for m := leaf; m.Attachment != ""; m, _ = p.Relation.member(m.Parent) {
			shape.Attachments = append(shape.Attachments, m.Attachment)
		}
		if shapes == nil {
			shapes = map[uint32]leafShape{}
		}
		shapes[leaf.OID] = shape
	}
	return shapes
}

// The rows that ATTACH brings are older than the attachment, and those that SET LOGGED writes come just before the
// table's new entry in the catalog. A streamed insert comes after both, so a leaf's first row tells.
const (
	firstRow = `WITH RECURSIVE first AS (SELECT xmin, cmin::text::int8 FROM ONLY %s LIMIT 1)`

	wasAttachedLoaded = firstRow + `,
		up AS (SELECT $1::oid UNION SELECT inhparent FROM pg_inherits JOIN up ON inhrelid = up.oid AND inhparent <> $2)
		SELECT EXISTS (SELECT FROM first, pg_inherits i WHERE inhrelid IN (TABLE up) AND (
			first.xmin = i.xmin AND first.cmin < i.cmin::text::int8
			OR age(first.xmin) > age(i.xmin) AND NOT (SELECT t.xmin = i.xmin FROM pg_type t WHERE typrelid = $1)))`

	wasRewrittenAlone = firstRow + `
		SELECT EXISTS (SELECT FROM first, pg_class c
			WHERE c.oid = $1 AND first.xmin = c.xmin AND first.cmin <= c.cmin::text::int8
				AND NOT EXISTS (SELECT FROM pg_attribute a WHERE attrelid = $2 AND a.xmin = c.xmin))`
)

// An Inspection is a query that is true if a partition got rows which were not in the stream.
// It takes the oids of the partition and of the table.
type Inspection struct {
	Leaf       uint32
	Query, Gap string
}

// InspectionsSince returns what to ask about the partitions that were attached or rewritten since an earlier shape.
func (p *Plan) InspectionsSince(earlier, current Shape) (all []Inspection) {
	if earlier.Facts[tableFact] != current.Facts[tableFact] {
		return nil
	}
	for _, leaf := range p.Leaves() {
		now, isPartition := current.Partitions[leaf.OID]
		was, hasShape := earlier.Partitions[leaf.OID]
		_, isKnown := slices.BinarySearch(earlier.Leaves, leaf.OID)
		switch {
		case !isPartition || isKnown && earlier.Partitions == nil: // as in a shape of an earlier release
		case !hasShape || !slices.Equal(was.Attachments, now.Attachments):
			all = append(all, Inspection{leaf.OID, fmt.Sprintf(wasAttachedLoaded, leaf.Name),
				"the partition " + leaf.Name + " had rows when it was attached"})
		case was.File != now.File:
			all = append(all, Inspection{leaf.OID, fmt.Sprintf(wasRewrittenAlone, leaf.Name),
				"the partition " + leaf.Name + " was rewritten, and may have been loaded while it was not logged"})
		}
	}
	return all
}
