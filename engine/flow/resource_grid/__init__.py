"""A wind resource that is given as Weibull sectors at many points, as WAsP's resource grids are."""
