package catalog

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/wale/wale/internal/spelling"
)

var validName = regexp.MustCompile(`^[a-z][a-z0-9_-]*$`)

// Registry holds the things of one kind.
type Registry[T any] struct {
	kind   string
	nameOf func(T) string

	mutex sync.RWMutex
	items []T
}

// All returns the built-in things, and then those added.
func (r *Registry[T]) All() []T {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	return slices.Clone(r.items)
}

// Names returns those of All.
func (r *Registry[T]) Names() (names []string) {
	for _, item := range r.All() {
		names = append(names, r.nameOf(item))
	}
	return names
}

// Find returns the thing of that name, in any letter case.
func (r *Registry[T]) Find(name string) (T, error) {
	var names []string
	for _, item := range r.All() {
		if strings.EqualFold(r.nameOf(item), name) {
			return item, nil
		}
		names = append(names, r.nameOf(item))
	}
	var none T
	return none, spelling.Unknown(r.kind, name, names)
}

// Add takes the place of a thing of the same name, so that a new built-in breaks no program.
// It panics on a name that a scenario could not give.
func (r *Registry[T]) Add(item T) {
	name := r.nameOf(item)
	if !validName.MatchString(name) {
		panic(fmt.Sprintf("wale: %q cannot name a %s: use lower-case letters, digits, - and _", name, r.kind))
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.items = append(slices.DeleteFunc(r.items, func(other T) bool { return r.nameOf(other) == name }), item)
}
