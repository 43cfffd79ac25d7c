package decoder

import (
	"fmt"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

type schema struct {
	columns []*node
	leaves  []*node // in the order of a row group's chunks
}

// A node is a leaf, or a group of other nodes.
type node struct {
	name       string
	isRepeated bool
	// definition is the least level of an entry in which the node is present, and repetition the level of one
	// that repeats it.
	definition, repetition byte
	firstLeaf, endLeaf     int

	children      []*node
	isList, isMap bool

	scalar // of a leaf
}

func (n *node) isLeaf() bool { return len(n.children) == 0 }
func (n *node) isFlat() bool { return n.isLeaf() && !n.isRepeated }

func (n *node) kind() Kind {
	if n.isFlat() {
		return n.scalar.kind()
	}
	return Text
}

func parseSchema(elements []format.SchemaElement) (schema, error) {
	if len(elements) < 2 {
		return schema{}, damaged("it has no columns")
	}
	p := schemaParser{rest: elements[1:]}
	var root node
	if err := p.addChildren(&root, elements[0].NumChildren.V, 1); err != nil {
		return schema{}, err
	}
	return schema{root.children, p.leaves}, nil
}

// A schemaParser builds the tree that a footer lists depth first.
type schemaParser struct {
	rest   []format.SchemaElement
	leaves []*node
}

func (p *schemaParser) addChildren(parent *node, count int32, depth int) error {
	if count <= 0 {
		return damaged("the group %.40q has no fields", parent.name)
	}
	if depth > maxDepth {
		return fmt.Errorf("the Parquet schema has more than %d levels", maxDepth)
	}
	for range count {
		child, err := p.next(parent, depth)
		if err != nil {
			return err
		}
		parent.children = append(parent.children, child)
	}
	return nil
}

func (p *schemaParser) next(parent *node, depth int) (*node, error) {
	if len(p.rest) == 0 {
		return nil, damaged("its schema is cut short")
	}
	if len(p.leaves) == maxLeaves {
		return nil, fmt.Errorf("the Parquet schema has more than %d fields", maxLeaves)
	}
	e := &p.rest[0]
	p.rest = p.rest[1:]
	n := &node{
		name: e.Name, isRepeated: e.RepetitionType.V == format.Repeated,
		definition: parent.definition, repetition: parent.repetition, firstLeaf: len(p.leaves),
	}
	if e.RepetitionType.V != format.Required {
		n.definition++
	}
	if n.isRepeated {
		n.repetition++
	}
	var err error
	if e.Type.Valid && e.NumChildren.V == 0 {
		n.scalar, err = scalarOf(e)
		p.leaves = append(p.leaves, n)
	} else {
		err = p.addChildren(n, e.NumChildren.V, depth+1)
	}
	n.endLeaf = len(p.leaves)
	if len(n.children) == 1 && n.children[0].isRepeated {
		_, isList := e.LogicalType.Value.(*format.ListType)
		_, isMap := e.LogicalType.Value.(*format.MapType)
		isMap = isMap || isConverted(e, deprecated.Map) || isConverted(e, deprecated.MapKeyValue)
		n.isMap = isMap && len(n.children[0].children) == 2
		n.isList = !n.isMap && (isList || isMap || isConverted(e, deprecated.List))
	}
	return n, err
}
