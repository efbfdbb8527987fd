//go:build !noasm

package tri

func init() {
	withoutQuads = func() (restore func()) {
		before := quadOrders
		clear(quadOrders[:])
		return func() { quadOrders = before }
	}
}
