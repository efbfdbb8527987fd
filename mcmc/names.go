package mcmc

import "fmt"

func vectorNames(name string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%s[%d]", name, i+1)
	}
	return names
}

func matrixNames(name string, rows, cols int) []string {
	names := make([]string, 0, rows*cols)
	for i := range rows {
		for j := range cols {
			names = append(names, entryName(name, i, j))
		}
	}
	return names
}

func covarianceNames(m int) []string {
	names := make([]string, 0, triangle(m))
	for i := range m {
		for j := i; j < m; j++ {
			names = append(names, entryName("covariance", i, j))
		}
	}
	return names
}

func entryName(name string, i, j int) string { return fmt.Sprintf("%s[%d,%d]", name, i+1, j+1) }

// triangle returns the number of entries on and above the diagonal.
func triangle(m int) int { return m * (m + 1) / 2 }
