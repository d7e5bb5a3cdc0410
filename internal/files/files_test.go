package files_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"cloud.google.com/go/storage"

	"github.com/pegasus/pegasus/internal/fault"
	"github.com/pegasus/pegasus/internal/files"
	"github.com/pegasus/pegasus/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.Enter()
	files.LeaseTerm = 500 * time.Millisecond
	m.Run()
}

func onEachStorage(t *testing.T, test func(t *testing.T, root string)) {
	t.Helper()
	t.Run("local", func(t *testing.T) { test(t, t.TempDir()) })
	t.Run("gs", func(t *testing.T) { test(t, testenv.FakeGCS(t, nil)) })
}

func put(t *testing.T, root string, names ...string) {
	t.Helper()
	for _, name := range names {
		testenv.Check(t, files.WriteAll(t.Context(), files.Join(root, name), files.WriteOptions{}, []byte(name)))
	}
}

func below(root string, infos []files.Info) (names []string) {
	for _, info := range infos {
		names = append(names, strings.TrimPrefix(info.Path, root+"/"))
	}
	return names
}

func TestRangesAndWholeWrites(t *testing.T) {
	onEachStorage(t, func(t *testing.T, root string) {
		ctx, path := t.Context(), files.Join(root, "a", "b")
		content := bytes.Repeat([]byte("0123456789"), 1<<20) // more than one chunk of an upload
		testenv.Check(t, files.WriteAll(ctx, path, files.WriteOptions{Durable: true}, content[:5], content[5:]))
		broken := errors.New("broken")
		err := files.Write(ctx, path, files.WriteOptions{}, func(w io.Writer) error {
			_, err := w.Write([]byte("half"))
			return errors.Join(err, broken)
		})
		if !errors.Is(err, broken) || !bytes.Equal(testenv.Must(files.ReadAll(ctx, path)), content) {
			t.Errorf("a failed write (%v) changed the file", err)
		}
		if left := testenv.Must(files.List(ctx, files.Join(root, "a"))); len(left) != 1 {
			t.Errorf("the folder holds %v", left)
		}
		if got := testenv.Must(files.ReadRange(ctx, path, 13, 4)); string(got) != "3456" {
			t.Errorf("the range is %q", got)
		}
		for _, offset := range []int{len(content) - 2, len(content) + 2} {
			if _, err := files.ReadRange(ctx, path, int64(offset), 4); !errors.Is(err, fault.ErrDamaged) {
				t.Errorf("a range past the end gives %v", err)
			}
		}
		if _, err := files.ReadAll(ctx, path+"c"); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("a missing file gives %v", err)
		}
	})
}

func TestPreconditions(t *testing.T) {
	onEachStorage(t, func(t *testing.T, root string) {
		ctx, path := t.Context(), files.Join(root, "manifest")
		write := func(version, text string) error {
			return files.WriteAll(ctx, path, files.WriteOptions{IfVersion: version}, []byte(text))
		}
		testenv.Check(t, write(files.Absent, "1"))
		first := testenv.Must(files.Stat(ctx, path)).Version
		testenv.Check(t, write(first, "22"))
		for _, stale := range []string{files.Absent, first} {
			if err := write(stale, "333"); !errors.Is(err, files.ErrChanged) || string(testenv.Must(files.ReadAll(ctx, path))) != "22" {
				t.Errorf("a write over version %s gives %v", stale, err)
			}
		}
	})
}

func TestExpand(t *testing.T) {
	onEachStorage(t, func(t *testing.T, root string) {
		put(t, root, "d/b.txt", "d/a.txt", "d/_SUCCESS", "d/.a.crc", "d/sub/c.txt", "d/sub/c.csv", "dd/e.txt")
		for pattern, want := range map[string]string{
			"d": "d/a.txt d/b.txt d/sub/c.csv d/sub/c.txt", "d/*.txt": "d/a.txt d/b.txt", "d/s*": "d/sub/c.csv d/sub/c.txt",
			"**/[ce].txt": "d/sub/c.txt dd/e.txt", "d/_SUCCESS": "d/_SUCCESS", "d/*.gz": "", "nothing": "",
		} {
			infos, err := files.Expand(t.Context(), files.Join(root, pattern))
			if got := strings.Join(below(root, infos), " "); got != want || errors.Is(err, fault.ErrInput) != (want == "") {
				t.Errorf("%s: got %q (%v), want %q", pattern, got, err, want)
			}
		}
	})
}

func TestPruneSparesOthersFiles(t *testing.T) {
	onEachStorage(t, func(t *testing.T, root string) {
		put(t, root, "d/ours", "d/theirs", "d/sub/ours")
		testenv.Check(t, files.Prune(t.Context(), files.Join(root, "d"), func(name string) bool { return name != "theirs" }))
		if got := below(root, testenv.Must(files.Expand(t.Context(), root))); !slices.Equal(got, []string{"d/sub/ours", "d/theirs"}) {
			t.Errorf("left: %v", got)
		}
	})
}

func TestALockKeepsOthersOutUntilReleased(t *testing.T) {
	onEachStorage(t, func(t *testing.T, root string) {
		lost := func(err error) { t.Error(err) }
		unlock := testenv.Must(files.Lock(t.Context(), root, lost))
		if _, err := files.Lock(t.Context(), root, lost); !errors.Is(err, fault.ErrInput) {
			t.Errorf("a second lock gives %v", err)
		}
		unlock()
		put(t, root, files.LockName) // as a killed holder leaves it
		testenv.Must(files.Lock(t.Context(), root, lost))()
		if left := testenv.Must(files.List(t.Context(), root)); len(left) > 0 {
			t.Errorf("left: %v", left)
		}
	})
}

func TestTheHolderLearnsThatItsLeaseWasTaken(t *testing.T) {
	root, lost := testenv.FakeGCS(t, nil), make(chan error, 1)
	unlock := testenv.Must(files.Lock(t.Context(), root, func(err error) { lost <- err }))
	put(t, root, files.LockName)
	if err := <-lost; !errors.Is(err, files.ErrChanged) {
		t.Error(err)
	}
	unlock()
	if got := testenv.Must(files.ReadAll(t.Context(), files.Join(root, files.LockName))); string(got) != files.LockName {
		t.Errorf("the new holder's lock became %q", got)
	}
}

func TestListingsArePagedAndRequestsRetried(t *testing.T) {
	var requests, pages atomic.Int64
	root := testenv.FakeGCS(t, func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if query := r.URL.Query(); query.Has("delimiter") && r.Method == http.MethodGet {
			query.Set("maxResults", "2")
			r.URL.RawQuery = query.Encode()
			pages.Add(1)
		}
		if requests.Add(1)%2 == 1 { // the request takes effect, but its answer is lost
			server.ServeHTTP(httptest.NewRecorder(), r)
			http.Error(w, "try again", http.StatusServiceUnavailable)
			return
		}
		server.ServeHTTP(w, r)
	})
	var want []string
	for i := range 5 {
		want = append(want, fmt.Sprint("d/", i))
		testenv.Check(t, files.WriteAll(t.Context(), files.Join(root, want[i]), files.WriteOptions{IfVersion: files.Absent}, []byte("text")))
	}
	if got := below(root, testenv.Must(files.List(t.Context(), root+"/d"))); !slices.Equal(got, want) || pages.Load() < 6 {
		t.Errorf("got %v in %d requests", got, pages.Load())
	}
	if got := testenv.Must(files.ReadRange(t.Context(), root+"/d/3", 1, 2)); string(got) != "ex" {
		t.Errorf("the range is %q", got)
	}
}

func TestAnObjectWithContentEncodingIsReadAsStored(t *testing.T) {
	root := testenv.FakeGCS(t, nil)
	var stored bytes.Buffer
	packer := gzip.NewWriter(&stored)
	testenv.Must(packer.Write(bytes.Repeat([]byte("1 2\n"), 1000)))
	testenv.Check(t, packer.Close())
	w := testenv.Must(storage.NewClient(t.Context())).Bucket("bucket").Object("edges").NewWriter(t.Context())
	w.ContentEncoding = "gzip"
	testenv.Must(w.Write(stored.Bytes()))
	testenv.Check(t, w.Close())
	whole := testenv.Must(files.Open(t.Context(), root+"/edges", 0, -1))
	defer whole.Close()
	if got := testenv.Must(io.ReadAll(whole)); !bytes.Equal(got, stored.Bytes()) {
		t.Errorf("got %d bytes, want the %d stored", len(got), stored.Len())
	}
}

func TestLinksAndDescriptorsAreWrittenThrough(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target"), filepath.Join(dir, "link")
	testenv.Check(t, errors.Join(os.WriteFile(target, nil, 0o600), os.Symlink(target, link)))
	put(t, dir, "link")
	open := testenv.Must(os.OpenFile(target, os.O_WRONLY, 0))
	defer func() { testenv.Check(t, open.Close()) }()
	testenv.Check(t, files.WriteAll(t.Context(), fmt.Sprint("/dev/fd/", open.Fd()), files.WriteOptions{}, []byte("+")))
	stat := testenv.Must(os.Stat(target))
	if got := testenv.Must(os.ReadFile(target)); string(got) != "link+" || stat.Mode().Perm() != 0o600 || !os.SameFile(stat, testenv.Must(open.Stat())) {
		t.Errorf("the target holds %q, with mode %v", got, stat.Mode())
	}
}
