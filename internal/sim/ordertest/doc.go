// Package ordertest holds the tests that give both built-in robots orders as users do, in closed loop.
package ordertest
