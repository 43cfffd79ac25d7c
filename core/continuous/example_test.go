package continuous_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/continuous"
)

func Example() {
	s, err := continuous.New(continuous.Config{K: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, page := range []string{"/home", "/cart", "/cart"} {
		events, err := s.Add(core.Text(page))
		if err != nil {
			log.Fatal(err)
		}
		for _, e := range events {
			fmt.Println("row", s.Rows(), e.Item, "in", e.Set, e.Entered)
		}
	}
	// Output:
	// row 1 /home in top true
	// row 3 /home in top false
	// row 3 /cart in top true
}

func ExampleSummary_Changes() {
	s, err := continuous.New(continuous.Config{Phi: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	for minute, pages := range []string{"/cart /home /home", "/cart /cart /help /cart"} {
		for page := range strings.FieldsSeq(pages) {
			if err := s.Count(core.Text(page)); err != nil {
				log.Fatal(err)
			}
		}
		for _, e := range s.Changes() {
			fmt.Println("minute", minute, e.Item, e.Count, e.Set, e.Entered)
		}
	}
	// Output:
	// minute 0 /home 2 frequent true
	// minute 1 /home 2 frequent false
	// minute 1 /cart 4 frequent true
}
