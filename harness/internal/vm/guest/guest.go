// Package guest is the first process of a guest. It is this same program, which takes the part before main begins.
// It loads modules, mounts the host's files, and runs the program once more to do the job. It then sends what that has left.
package guest

import "time"

// Paths in a guest.
const (
	// Home holds all that the host has given the guest.
	Home       = "/.wale"
	Program    = Home + "/wale"
	Libraries  = Home + "/lib"
	ModulesDir = Home + "/modules"
	SpecFile   = Home + "/spec"
	StdinFile  = Home + "/stdin"
	// InputDir has the job's own files. What the job leaves in OutputDir goes back to the host.
	InputDir  = Home + "/in"
	OutputDir = Home + "/out"
)

// The folders of the archive that the guest sends.
const (
	// OutputFolder has the content of OutputDir.
	OutputFolder = "output"
	// WrittenFolder has the files that were written under the working directory.
	WrittenFolder = "written"
)

// HeartbeatInterval is on the guest's clock.
const HeartbeatInterval = time.Second

// Spec says what the first process is to do. It is in SpecFile, as a gob, which keeps text that is not UTF-8.
type Spec struct {
	// Modules are in ModulesDir, and are loaded in this order.
	Modules []string
	// User, if set, gives the job the host's files.
	User *User
	// Attached gives the job StdinFile, and sends what it prints to the host. Otherwise that goes to the console.
	Attached bool
}

// User is who runs the job, and where.
type User struct {
	UID, GID uint32
	Groups   []uint32
	Env      []string
	// Dir is the working directory, without links.
	Dir string
}
