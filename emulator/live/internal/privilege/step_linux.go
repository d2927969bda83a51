package privilege

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/wale/wale/emulator/live/internal/sysctl"
	"github.com/wale/wale/internal/advice"
)

// Step is a part of setting up without which there is no run.
type Step struct {
	// Doing reads like "opening a socket".
	Doing string
	Needs Capability
	// namespaces are the kinds that the step makes, as the kernel's limits name them.
	namespaces []string
	// Explain, if set, knows remedies for this step alone. It returns nothing for other causes.
	Explain func(cause error) string
}

// Failed names the step, the cause and what would remove that. It returns nil for nil.
func (s Step) Failed(cause error) error {
	if cause == nil {
		return nil
	}
	err := fmt.Errorf("%s: %w\n%s", s.Doing, cause, s.remedy(cause))
	if s.shortage(cause) != "" {
		return advice.Mark(err, advice.RunFewer)
	}
	return err
}

func (s Step) remedy(cause error) string {
	if s.Explain != nil {
		if remedy := s.Explain(cause); remedy != "" {
			return remedy
		}
	}
	switch {
	case s.shortage(cause) != "":
		return s.shortage(cause)
	case errors.Is(cause, unix.EINVAL) && s.namespaces != nil:
		return "This kernel was built without such namespaces. Use a distribution's kernel, or a virtual machine."
	case errors.Is(cause, fs.ErrPermission):
		return s.permissionRemedy()
	}
	return fmt.Sprintf("Linux %s refuses this step, for no reason that wale knows of. The manual lists the kernels that were tried.", sysctl.Get("kernel.osrelease"))
}

// shortage returns the remedy for a cause that fewer runs at once would remove, and nothing for others.
func (s Step) shortage(cause error) string {
	switch {
	case errors.Is(cause, unix.EMFILE), errors.Is(cause, unix.ENFILE):
		return "Too many files are open. Raise the limit with ulimit -n, or run less at once"
	case errors.Is(cause, unix.ENOMEM), errors.Is(cause, unix.ENOBUFS), errors.Is(cause, unix.EAGAIN):
		return "The machine is short of memory or of processes. Run less at once"
	case errors.Is(cause, unix.ENOSPC) && s.namespaces != nil:
		limits := "user.max_" + strings.Join(s.namespaces, "_namespaces and user.max_") + "_namespaces"
		return "The limit on namespaces is reached. Raise " + limits + ", or run less at once"
	}
	return ""
}

func (s Step) permissionRemedy() string {
	const appArmor = "kernel.apparmor_restrict_unprivileged_userns"
	lacks := s.Needs != Capability{} && !s.Needs.IsHeld()
	switch {
	case os.Geteuid() == 0 && lacks:
		return fmt.Sprintf("This process lacks the capability %s. A container needs --cap-add %[1]s.", s.Needs.name)
	case os.Geteuid() == 0:
	case sysctl.Get(appArmor) == "1":
		return appArmor + " is 1, so only a program with an AppArmor profile may use a user namespace. Use sudo, or " + appArmorProfile()
	case lacks && sysctl.Get("kernel.unprivileged_userns_clone") == "0":
		return forbidden("kernel.unprivileged_userns_clone", "0", "1")
	case lacks && sysctl.Get("user.max_user_namespaces") == "0":
		return forbidden("user.max_user_namespaces", "0", "10000")
	case lacks && reexecErr != nil:
		return fmt.Sprintf("This user lacks the capability %s, and wale failed in %v. Use sudo, or in a container its root with --cap-add %[1]s.", s.Needs.name, reexecErr)
	case lacks:
		return fmt.Sprintf("This user lacks the capability %s. Use sudo. A Go program can have it in a user namespace, by harness.Elevate.", s.Needs.name)
	}
	return "A security policy forbids this: AppArmor, SELinux or seccomp. The manual has the --security-opt flags that a container needs."
}

// appArmorProfile says how to allow user namespaces for this program alone.
func appArmorProfile() string {
	program, err := os.Executable()
	if err != nil {
		program = "/PATH/OF/wale"
	}
	return fmt.Sprintf(`save this one as /etc/apparmor.d/wale:
  abi <abi/4.0>,
  profile wale %q flags=(unconfined) {
    userns,
  }
Then load it: sudo apparmor_parser --replace /etc/apparmor.d/wale`, program)
}

func forbidden(name, value, allowing string) string {
	return fmt.Sprintf("%s is %s, which forbids user namespaces. Use sudo, or allow them: sudo sysctl %[1]s=%[3]s", name, value, allowing)
}

// NamespaceStep makes namespaces of some kinds, as the kernel's limits name them.
func NamespaceStep(doing string, kinds ...string) Step {
	return Step{Doing: doing, Needs: SysAdmin, namespaces: kinds}
}
