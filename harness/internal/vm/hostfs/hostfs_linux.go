package hostfs

import (
	"encoding/binary"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"

	"github.com/hugelgupf/p9/fsimpl/templatefs"
	"github.com/hugelgupf/p9/linux"
	"github.com/hugelgupf/p9/p9"
)

const (
	blockSize = 4096
	sizeField = 4 // begins each message
)

// guestsOwn are folders that look empty, since the guest mounts its own there.
var guestsOwn = []string{"/dev", "/proc", "/sys"}

// Server answers one message at a time.
type Server struct {
	requests *io.PipeWriter
	replies  *io.PipeReader
	stopped  chan struct{}
}

// New serves all that this process can read, but for the hidden paths. These are absolute, without links.
func New(hidden ...string) *Server {
	requests, requestWriter := io.Pipe()
	replyReader, replies := io.Pipe()
	s := &Server{requests: requestWriter, replies: replyReader, stopped: make(chan struct{})}
	go func() {
		defer close(s.stopped)
		_ = p9.NewServer(&tree{hidden: hidden, numbers: map[string]uint64{}}).Handle(requests, replies)
	}()
	return s
}

// Answer takes a whole message.
func (s *Server) Answer(request []byte) ([]byte, error) {
	if _, err := s.requests.Write(request); err != nil {
		return nil, err
	}
	return ReadMessage(s.replies, nil)
}

// Close also ends an Answer that is under way.
func (s *Server) Close() {
	_ = s.requests.Close()
	_ = s.replies.Close()
	<-s.stopped
}

// ReadMessage returns the next message of a stream, in buffer if that has room.
func ReadMessage(stream io.Reader, buffer []byte) ([]byte, error) {
	buffer = slices.Grow(buffer[:0], sizeField)[:sizeField]
	if _, err := io.ReadFull(stream, buffer); err != nil {
		return nil, err
	}
	size := max(int(binary.LittleEndian.Uint32(buffer)), sizeField)
	buffer = slices.Grow(buffer, size-sizeField)[:size]
	_, err := io.ReadFull(stream, buffer[sizeField:])
	return buffer, err
}

type tree struct {
	hidden []string

	mutex sync.Mutex
	// numbers stand for inodes, in the order of first use.
	numbers map[string]uint64
}

func (t *tree) Attach() (p9.File, error) { return &file{tree: t, path: "/"}, nil }

func (t *tree) hides(path string) bool {
	return slices.Contains(t.hidden, path) || slices.Contains(guestsOwn, filepath.Dir(path))
}

func (t *tree) qid(path string, mode fs.FileMode) p9.QID {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.numbers[path] == 0 {
		t.numbers[path] = uint64(len(t.numbers) + 1)
	}
	return p9.QID{Type: p9.ModeFromOS(mode).QIDType(), Path: t.numbers[path]}
}

// file refuses all that it does not implement, and so every change.
type file struct {
	templatefs.NoopFile
	tree *tree
	path string
	// One of these is set once it is open.
	content *os.File
	entries []fs.DirEntry
}

// Walk is given at most one name by the server.
func (f *file) Walk(names []string) ([]p9.QID, p9.File, error) {
	if len(names) == 0 {
		return nil, &file{tree: f.tree, path: f.path}, nil
	}
	child := &file{tree: f.tree, path: filepath.Join(f.path, names[0])}
	if f.tree.hides(child.path) {
		return nil, nil, linux.ENOENT
	}
	qid, _, _, err := child.GetAttr(p9.AttrMaskAll)
	return []p9.QID{qid}, child, err
}

func (f *file) GetAttr(p9.AttrMask) (p9.QID, p9.AttrMask, p9.Attr, error) {
	info, err := os.Lstat(f.path)
	if err != nil {
		return p9.QID{}, p9.AttrMask{}, p9.Attr{}, err
	}
	stat := info.Sys().(*syscall.Stat_t)
	size, modified := uint64(info.Size()), uint64(max(info.ModTime().Unix(), 0))
	if info.IsDir() {
		size, modified = blockSize, 0
	}
	known := p9.AttrMask{Mode: true, NLink: true, UID: true, GID: true, RDev: true, ATime: true, MTime: true, CTime: true, INo: true, Size: true, Blocks: true}
	return f.tree.qid(f.path, info.Mode()), known, p9.Attr{
		Mode: p9.FileMode(stat.Mode), UID: p9.UID(stat.Uid), GID: p9.GID(stat.Gid), NLink: 1,
		Size: size, BlockSize: blockSize, Blocks: (size + 511) / 512,
		ATimeSeconds: modified, MTimeSeconds: modified, CTimeSeconds: modified,
	}, nil
}

// Open refuses devices, pipes and sockets, through which a guest would reach the machine.
func (f *file) Open(flags p9.OpenFlags) (p9.QID, uint32, error) {
	info, err := os.Lstat(f.path)
	switch {
	case err != nil:
	case flags.Mode() != p9.ReadOnly:
		err = linux.EROFS
	case info.IsDir():
		f.entries, err = os.ReadDir(f.path)
		f.entries = slices.DeleteFunc(f.entries, func(e fs.DirEntry) bool { return f.tree.hides(filepath.Join(f.path, e.Name())) })
	case info.Mode().IsRegular():
		f.content, err = os.OpenFile(f.path, os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0)
	default:
		err = linux.EACCES
	}
	if err != nil {
		return p9.QID{}, 0, err
	}
	return f.tree.qid(f.path, info.Mode()), 0, nil
}

func (f *file) ReadAt(buffer []byte, offset int64) (int, error) {
	return f.content.ReadAt(buffer, offset)
}

// Readdir returns at least as many entries as fit in size bytes. The server leaves out the rest.
func (f *file) Readdir(offset uint64, size uint32) (entries p9.Dirents, err error) {
	const leastEntry, typeShift = 25, 12
	names := []string{".", ".."}
	for i := offset; i < uint64(len(names)+len(f.entries)) && len(entries) <= int(size/leastEntry); i++ {
		name, mode := "", fs.ModeDir
		if i < uint64(len(names)) {
			name = names[i]
		} else {
			entry := f.entries[i-uint64(len(names))]
			name, mode = entry.Name(), entry.Type()
		}
		// Linux takes the type for a d_type, which is the top of a mode.
		kind := p9.QIDType(p9.ModeFromOS(mode).FileType() >> typeShift)
		entries = append(entries, p9.Dirent{QID: f.tree.qid(filepath.Join(f.path, name), mode), Offset: i + 1, Type: kind, Name: name})
	}
	return entries, nil
}

// ListXattrs and GetXattr give the one error that overlayfs passes over.
func (f *file) ListXattrs() ([]string, error) { return nil, linux.EOPNOTSUPP }

func (f *file) GetXattr(string) ([]byte, error) { return nil, linux.EOPNOTSUPP }

func (f *file) Readlink() (string, error) { return os.Readlink(f.path) }

func (f *file) StatFS() (p9.FSStat, error) {
	return p9.FSStat{BlockSize: blockSize, NameLength: syscall.NAME_MAX}, nil
}

func (f *file) Close() error {
	if f.content == nil {
		return nil
	}
	return f.content.Close()
}
