package quadruped

// lifting tells when somebody has picked the robot up, and when it has been set down again.
type lifting struct {
	lifted bool
	// doubted is for how long the load on the feet has said otherwise, s.
	doubted float64
}

// update takes the share of the robot's weight that is on its feet.
func (l *lifting) update(load, dt float64) {
	// No stride is in the air for that long. The gap between the loads is for the joints' dry friction.
	const light, heavy, liftTime, landTime = 0.2, 0.45, 0.25, 0.1
	contrary, patience := load < light, liftTime
	if l.lifted {
		contrary, patience = load > heavy, landTime
	}
	if l.doubted += dt; !contrary {
		l.doubted = max(0, l.doubted-3*dt)
	}
	if l.doubted > patience {
		*l = lifting{lifted: !l.lifted}
	}
}

// suspected says that the feet have been without load for longer than in any stride.
func (l *lifting) suspected() bool { return !l.lifted && l.doubted > 0.1 }
