package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// seconds returns the time of one call of f: the best of five rounds, as for
// the peers, each of at least 20 ms.
func seconds(f func()) float64 {
	round := func(calls int) float64 {
		start := time.Now()
		for range calls {
			f()
		}
		return time.Since(start).Seconds()
	}
	calls := 1
	for round(calls) < 0.02 {
		calls *= 2
	}
	best := math.Inf(1)
	for range 5 {
		best = min(best, round(calls)/float64(calls))
	}
	return best
}

func printHeader(columns ...string) {
	fmt.Println()
	printRow(columns...)
	fmt.Println(strings.Repeat("|---", len(columns)) + "|")
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// formatTime gives seconds to three digits, or a dash for the zero of a missing peer.
func formatTime(s float64) string {
	if s == 0 {
		return "–"
	}
	for _, unit := range []string{"s", "ms", "µs"} {
		if s >= 1 {
			return threeDigits(s) + " " + unit
		}
		s *= 1000
	}
	return threeDigits(s) + " ns"
}

// formatRatio gives theirs over ours, or a dash for the zero of a missing peer.
func formatRatio(theirs, ours float64) string {
	if theirs == 0 {
		return "–"
	}
	return threeDigits(theirs/ours) + "×"
}

func threeDigits(x float64) string {
	return strconv.FormatFloat(x, 'f', max(0, 2-int(math.Floor(math.Log10(x)))), 64)
}
