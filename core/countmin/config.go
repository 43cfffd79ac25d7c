package countmin

import (
	"cmp"
	"fmt"
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// The limits of a summary's shape.
const (
	MaxDepth  = 64
	MaxCells  = core.MaxCapacity // of Width × Depth
	MaxShards = 1024
)

const defaultEpsilon, defaultDelta = 0.001, 0.001

// A Method is a way to update the table.
type Method uint8

// The methods. Their numbers are part of the state format.
const (
	// FCM keeps hot items out of half the rows, and has a second table.
	FCM Method = iota
	// Plain adds each weight to one cell of every row.
	Plain
	// Conservative raises only the cells that must rise. It cannot subtract.
	Conservative
	// Augmented keeps the heaviest items out of the table, and has 32-bit cells
	// while the counts fit. It has the least error for its memory.
	Augmented
)

// String returns the method's name in SQL.
func (m Method) String() string {
	switch m {
	case FCM:
		return "fcm"
	case Plain:
		return "cm"
	case Conservative:
		return "conservative"
	case Augmented:
		return "augmented"
	}
	return fmt.Sprintf("method %d", uint8(m))
}

// Config shapes a summary. The zero Config is FCM with Epsilon and Delta of 0.001.
// Config{Method: Augmented} takes the same memory, has far less error, and is
// what SQL uses when given no option.
type Config struct {
	Method Method
	// Epsilon is the error, as a share of the total weight, that an estimate
	// exceeds with a probability of at most Delta.
	Epsilon, Delta float64
	// Width is the cells in a row, in place of Epsilon: ⌈e/Epsilon⌉.
	// For Augmented it is ⌈10/Epsilon⌉, and 24,561 if neither is set.
	Width int
	// Depth is the number of rows, in place of Delta: ⌈ln(1/Delta)⌉.
	// For Augmented it is ⌈log₁₀(1/Delta)⌉.
	Depth int
	// Collation names how the caller folds text before adding it, so that
	// summaries folded in different ways refuse to merge. "" is byte for byte.
	Collation string
}

// resolved returns the config with its width and depth set.
func (c Config) resolved() (Config, error) {
	switch {
	case c.Method > Augmented:
		return c, fault.New(core.ErrInvalid, "method is %d; want FCM, Plain, Conservative or Augmented",
			uint8(c.Method))
	case c.Width != 0 && c.Epsilon != 0:
		return c, fault.New(core.ErrInvalid, "width and epsilon both set the width; give one of them")
	case c.Depth != 0 && c.Delta != 0:
		return c, fault.New(core.ErrInvalid, "depth and delta both set the depth; give one of them")
	case !(c.Epsilon >= 0 && c.Epsilon <= 1):
		return c, fault.New(core.ErrInvalid, "epsilon is %v; want a share above 0 and at most 1, such as 0.001",
			c.Epsilon)
	case !(c.Delta >= 0 && c.Delta <= 1):
		return c, fault.New(core.ErrInvalid, "delta is %v; want a probability above 0 and at most 1, such as 0.001",
			c.Delta)
	case c.Width < 0:
		return c, fault.New(core.ErrInvalid, "width is %d; want a whole number from 1 to %d", c.Width, MaxCells)
	case c.Depth < 0:
		return c, fault.New(core.ErrInvalid, "depth is %d; want a whole number from 1 to %d", c.Depth, MaxDepth)
	case len(c.Collation) > core.MaxItemBytes:
		return c, fault.New(core.ErrLimit, "the collation's name is over %d bytes", core.MaxItemBytes)
	}
	width, depth := float64(c.Width), c.Depth
	switch {
	case width != 0:
	case c.Method == Augmented && c.Epsilon == 0:
		width = augmentedWidth
	default:
		width = math.Ceil(c.Method.errorFactor() / cmp.Or(c.Epsilon, defaultEpsilon))
	}
	if depth == 0 {
		depth = 1
		for delta := cmp.Or(c.Delta, defaultDelta); depth <= MaxDepth && c.Method.missChance(depth) > delta; {
			depth++
		}
	}
	switch {
	case depth > MaxDepth && c.Depth == 0:
		return c, fault.New(core.ErrLimit, "delta is %v, which needs a depth over the limit of %d; want 1e-27 or more",
			c.Delta, MaxDepth)
	case depth > MaxDepth:
		return c, fault.New(core.ErrLimit, "depth is %d; want a whole number from 1 to %d", depth, MaxDepth)
	case width*float64(depth) > MaxCells:
		return c, fault.New(core.ErrLimit, "a width of %.10g by a depth of %d is over the limit of %d cells; "+
			"raise epsilon or delta, or lower width or depth",
			width, depth, MaxCells)
	}
	return Config{Method: c.Method, Width: int(width), Depth: depth, Collation: c.Collation}, nil
}

// errorFactor is how many times a cell's expected error the stated error is. One
// row exceeds that with a probability of at most its inverse. Augmented has few
// and wide rows, so it asks more of each.
func (m Method) errorFactor() float64 {
	if m == Augmented {
		return 10
	}
	return math.E
}

// missChance is the probability that every row exceeds the stated error.
func (m Method) missChance(depth int) float64 {
	if m == Augmented {
		return math.Pow10(-depth)
	}
	return inversePowersOfE[depth]
}

// inversePowersOfE holds e^-depth. It divides, because math.Exp's last bit varies by CPU.
var inversePowersOfE = func() (chance [MaxDepth + 1]float64) {
	chance[0] = 1
	for depth := 1; depth <= MaxDepth; depth++ {
		chance[depth] = chance[depth-1] / math.E
	}
	return chance
}()

const fewestListed = 16

// exactItems is how many items a shard lists before a table takes less memory.
func (c *Config) exactItems() int {
	if c.Method == Augmented {
		return max(c.Width*c.Depth/12, fewestListed)
	}
	return max(c.Width*c.Depth/4, fewestListed)
}

// bufferedItems is how many a shard lists beside its table: few enough to stay in cache.
func (c *Config) bufferedItems() int {
	cellsPerItem := 8
	if c.Method == Augmented {
		cellsPerItem = 36
	}
	return min(max(c.Width*c.Depth/cellsPerItem, fewestListed), 4096)
}
