package signals

import (
	"container/list"
	"os"
	"sync"
	"time"
)

// chores are what must be undone if the process ends in the middle of its work, latest first.
var chores struct {
	sync.Mutex
	list.List
}

// AtExit has Exit call undo, unless it is dismissed before. Undo may run while the work goes on, and must call
// nothing of this package. Once the process is ending, neither AtExit nor dismiss returns, so no new work begins.
func AtExit(undo func()) (dismiss func()) {
	chores.Lock()
	defer chores.Unlock()
	chore := chores.PushFront(undo)
	return func() {
		chores.Lock()
		defer chores.Unlock()
		chores.Remove(chore)
	}
}

// Exit undoes what is half done, and ends the process.
func Exit(code int) { exit(code, func() {}) }

func exit(code int, lastWords func()) {
	time.AfterFunc(exitPatience, func() { os.Exit(code) })
	chores.Lock() // for good
	for chore := chores.Front(); chore != nil; chore = chore.Next() {
		chore.Value.(func())()
	}
	lastWords()
	os.Exit(code)
}
