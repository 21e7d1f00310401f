// Package builtin registers the robots that come with fmppi.
package builtin
