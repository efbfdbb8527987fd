package main

import (
	"fmt"
	"testing"
)

// BenchmarkDense runs the jobs of the comparison alone, for profiles and benchstat.
func BenchmarkDense(b *testing.B) {
	for _, job := range denseJobs {
		for _, m := range denseOrders {
			b.Run(fmt.Sprintf("%s/%d", job.name, m), func(b *testing.B) {
				run := job.prepare(m)
				b.ReportAllocs()
				for b.Loop() {
					run()
				}
			})
		}
	}
}
