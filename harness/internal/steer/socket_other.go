//go:build !linux

package steer

import "errors"

// Dial finds no emulation on this system.
func Dial(int) (*Client, error) {
	return nil, errors.New("no emulation is running, since live mode needs Linux")
}

// Shell is never reached, since Dial fails.
func (*Client) Shell(string, []string) (int, error) { return 0, ErrEnded }
