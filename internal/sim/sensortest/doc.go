// Package sensortest holds the closed-loop tests of robots whose sensors are slow, late, misplaced, wrong or lost.
package sensortest
