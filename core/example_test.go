package core_test

import (
	"errors"
	"fmt"

	"github.com/freqsql/freqsql/core"
)

func ExampleColumn() {
	var column core.Column
	column.Append(core.Text("/index.html"))
	column.Append(core.Int(404))
	column.Append(core.Item{}) // NULL
	for row := range column.Len() {
		fmt.Println(column.At(row).Quoted())
	}
	// Output:
	// '/index.html'
	// 404
	// NULL
}

func ExampleDecimal() {
	price, _ := core.Decimal("12.50")
	fmt.Println(price, price == core.Real(12.5))

	_, err := core.Decimal("12,50")
	fmt.Println(errors.Is(err, core.ErrInvalid))
	// Output:
	// 12.5 true
	// true
}
