package dist

import "github.com/wishart/wishart/internal/view"

// handle is an alias so that embedding it exports no field.
type handle = view.Handle

// publish shows the current parameters to packages grad and mcmc.
func (c *core) publish() {
	*view.Of(&c.handle) = view.Law{
		Nu: c.nu, Kernel: c.kernel, Power: c.family.power,
		Factor: c.factor, Inverted: c.route.side == &inverseScaleSide, LogDetScale: c.logDetScale,
		GivenInverted: c.form.inverted(), GivenFactored: c.form.factored(),
		Rising: c.route.rising, Draw: c.route.draw, Square: c.route.square, Extract: c.route.extract,
	}
}
