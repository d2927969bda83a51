package hostfs

import (
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/hugelgupf/p9/linux"
	"github.com/hugelgupf/p9/p9"
	"github.com/stretchr/testify/require"
)

// connect returns a function that walks to a path through a new server.
func connect(t *testing.T, hidden ...string) func(path string) (p9.File, error) {
	t.Helper()
	server := New(hidden...)
	ours, theirs := net.Pipe()
	go func() {
		for request, err := ReadMessage(theirs, nil); err == nil; request, err = ReadMessage(theirs, nil) {
			reply, _ := server.Answer(request)
			_, _ = theirs.Write(reply)
		}
	}()
	t.Cleanup(func() {
		_ = ours.Close()
		server.Close()
	})
	client, err := p9.NewClient(ours)
	require.NoError(t, err)
	root, err := client.Attach("/")
	require.NoError(t, err)
	return func(path string) (p9.File, error) {
		_, file, err := root.Walk(strings.Split(path[1:], "/"))
		return file, err
	}
}

// The guest mounts it for reading only, but its root could mount it again.
func TestNoRequestChangesAFileOrReachesADevice(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(dir+"/file", []byte("content"), 0o666))
	require.NoError(t, os.WriteFile(dir+"/hidden", nil, 0o666))
	require.NoError(t, syscall.Mkfifo(dir+"/pipe", 0o666))
	walk := connect(t, dir+"/hidden")
	at := func(path string) p9.File {
		file, err := walk(path)
		require.NoError(t, err)
		return file
	}

	_, _, err = at(dir + "/file").Open(p9.ReadWrite)
	require.ErrorIs(t, err, linux.EROFS)
	require.Error(t, at(dir+"/file").SetAttr(p9.SetAttrMask{Size: true}, p9.SetAttr{}))
	require.Error(t, at(dir).UnlinkAt("file", 0))
	require.Error(t, at(dir).RenameAt("file", at(dir), "other"))
	_, err = at(dir).Mkdir("new", 0o777, 0, 0)
	require.Error(t, err)
	_, _, err = at(dir + "/pipe").Open(p9.ReadOnly)
	require.ErrorIs(t, err, linux.EACCES)
	for _, path := range []string{dir + "/hidden", "/dev/null", "/proc/self"} {
		_, err = walk(path)
		require.ErrorIs(t, err, linux.ENOENT, path)
	}

	folder, file, content := at(dir), at(dir+"/file"), make([]byte, 7)
	_, _, err = folder.Open(p9.ReadOnly)
	require.NoError(t, err)
	entries, err := folder.Readdir(0, 4096)
	require.NoError(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name)
	}
	require.Equal(t, []string{".", "..", "file", "pipe"}, names)
	_, _, err = file.Open(p9.ReadOnly)
	require.NoError(t, err)
	_, err = file.ReadAt(content, 0)
	require.NoError(t, err)
	require.Equal(t, "content", string(content))
}
