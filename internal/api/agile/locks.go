package agile

import "sync"

// locks is a mutex for each name. It holds only those that are in use.
type locks struct {
	mu    sync.Mutex
	inUse map[string]*namedLock
}

type namedLock struct {
	sync.Mutex
	users int // the holder and all who wait
}

func (l *locks) lock(name string) (unlock func()) {
	l.mu.Lock()
	if l.inUse == nil {
		l.inUse = map[string]*namedLock{}
	}
	named := l.inUse[name]
	if named == nil {
		named = new(namedLock)
		l.inUse[name] = named
	}
	named.users++
	l.mu.Unlock()

	named.Lock()
	return func() {
		named.Unlock()
		l.mu.Lock()
		defer l.mu.Unlock()
		if named.users--; named.users == 0 {
			delete(l.inUse, name)
		}
	}
}
