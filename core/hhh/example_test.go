package hhh_test

import (
	"fmt"
	"log"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
)

func Example() {
	s, err := hhh.New(hhh.Config{Columns: []hhh.Hierarchy{hhh.Path}, Phi: 0.4})
	if err != nil {
		log.Fatal(err)
	}
	for _, url := range []string{"/images/a.png", "/images/b.png", "/images/c.png", "/index.html", "/index.html"} {
		if err := s.Add(core.Text(url)); err != nil {
			log.Fatal(err)
		}
	}
	heavy, err := s.HeavyHitters(0.4)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range heavy {
		fmt.Println(e.Prefix[0], e.Count)
	}
	// Output:
	// /images/* 3
	// /index.html 2
}
