// Package inguest tells the process that carries a run in a guest of vm mode from all others. That process has
// one core, which it shares with the run's programs, and a clock that counts instructions and never stalls.
package inguest

import "os"

// Name is what that process is started as.
const Name = "wale: guest"

// Active reports whether this is that process.
func Active() bool { return len(os.Args) > 0 && os.Args[0] == Name }
