package embedded

// Running reports whether a supervisor holds the services of a home just now. It starts nothing.
func Running(dir string) bool {
	lock, err := home(dir).tryLock()
	if lock != nil {
		_ = lock.Close() // Nothing was written.
	}
	return lock == nil && err == nil
}
