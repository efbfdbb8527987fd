package main

import (
	"fmt"
	"runtime"
	"strconv"
)

func init() {
	suites = append(suites,
		suite{"sweep", "the largest step in time from each order to the next, to 300", sweepOrders},
		suite{"large", "rate and memory at powers of two, beside them, and at order 5000", sweepLargeOrders},
	)
}

func sweepOrders() error {
	printHeader("Job", "Largest step to m = 32", "Largest step from 32 to 300")
	for _, job := range []denseJob{wishartDraw, wishartDensity} {
		var step [2]float64
		var at [2]int
		for m := 2; m <= 300; m++ {
			before, now := alternate(job.prepare(m-1), job.prepare(m))
			if part := min(1, (m-1)/32); now/before > step[part] {
				step[part], at[part] = now/before, m
			}
		}
		describe := func(part int) string { return fmt.Sprintf("%s at m = %d", formatRatio(step[part], 1), at[part]) }
		printRow(job.name, describe(0), describe(1))
	}
	return nil
}

func sweepLargeOrders() error {
	printHeader("m", "Draw", "GFLOP/s", "Density", "GFLOP/s", "Memory held for draws, in m² numbers")
	for _, m := range []int{256, 504, 512, 1016, 1024, 2040, 2048, 5000} {
		flops, before := 2*float64(m)*float64(m)*float64(m)/3, liveBytes()
		draw := wishartDraw.prepare(m)
		drawTime, held := seconds(draw), liveBytes()-before
		runtime.KeepAlive(draw)
		densityTime := wishartDensity.seconds(m)
		printRow(strconv.Itoa(m), formatTime(drawTime), threeDigits(flops/drawTime/1e9),
			formatTime(densityTime), threeDigits(flops/densityTime/1e9), threeDigits(held/8/float64(m*m)))
	}
	return nil
}

// liveBytes collects twice, which also empties the scratch pools.
func liveBytes() float64 {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
