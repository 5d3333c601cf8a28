//go:build slim

package stack

func embeddedRunning(string) bool { return false }
