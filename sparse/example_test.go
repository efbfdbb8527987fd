package sparse_test

import (
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/wishart/wishart/sparse"
)

func ExampleNewSym() {
	// One triangle is enough, and the two entries at (0, 0) are summed.
	a, err := sparse.NewSym(3, []int{0, 0, 1, 2, 2}, []int{0, 0, 1, 2, 0}, []float64{3, 1, 5, 6, -1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mat.Formatted(a))
	// Output:
	// ⎡ 4   0  -1⎤
	// ⎢ 0   5   0⎥
	// ⎣-1   0   6⎦
}

func ExampleReadMatrixMarket() {
	a, err := sparse.ReadMatrixMarket(strings.NewReader(`%%MatrixMarket matrix coordinate real general
2 2 4
1 1 2
1 2 -.5
2 1 -.5
2 2 3
`))
	if err != nil {
		log.Fatal(err)
	}
	if err := a.WriteMatrixMarket(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// %%MatrixMarket matrix coordinate real symmetric
	// 2 2 3
	// 1 1 2
	// 2 1 -0.5
	// 2 2 3
}

func ExampleCholesky() {
	a, err := sparse.NewSym(3, []int{0, 1, 2, 1, 2}, []int{0, 1, 2, 0, 1}, []float64{2, 2, 2, -1, -1})
	if err != nil {
		log.Fatal(err)
	}
	c, err := sparse.Factorize(a)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("log det %.4f\n", c.LogDet())
	fmt.Printf("solution %.2f\n", c.SolveVec(nil, []float64{0, 0, 4}))
	fmt.Printf("diagonal of the inverse %.2f\n", c.InverseDiagonal(nil))

	a.SetSym(1, 1, 3)
	if err := c.Refactorize(a); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("new log det %.4f\n", c.LogDet())
	// Output:
	// log det 1.3863
	// solution [1.00 2.00 3.00]
	// diagonal of the inverse [0.75 1.00 0.75]
	// new log det 2.0794
}

func ExampleAnalysis() {
	// Row 0 is joined to all the others, so eliminating it first fills the factor.
	a, err := sparse.NewSym(4, []int{0, 1, 2, 3, 1, 2, 3}, []int{0, 1, 2, 3, 0, 0, 0}, []float64{4, 1, 1, 1, 1, 1, 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, ordering := range [][]int{{0, 1, 2, 3}, nil} {
		analysis, err := sparse.Analyze(a, ordering)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(analysis.NNZ(), "nonzeros")
	}
	// Output:
	// 10 nonzeros
	// 7 nonzeros
}

func ExamplePivotError() {
	a, err := sparse.NewSym(3, []int{0, 1, 2}, []int{0, 1, 2}, []float64{1, -1, 1})
	if err != nil {
		log.Fatal(err)
	}
	_, err = sparse.Factorize(a)
	if pivot, ok := errors.AsType[*sparse.PivotError](err); ok {
		fmt.Println(pivot.Row)
	}
	fmt.Println(err)
	// Output:
	// 1
	// the matrix fails at row 1: not positive definite
}
