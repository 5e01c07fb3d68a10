package swift

import (
	"archive/tar"
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/objstore/objstore/internal/store"
)

// slowArchive is a tar archive of folders, which gives one each second.
type slowArchive struct {
	entry []byte
	left  int
}

func (a *slowArchive) Read(p []byte) (int, error) {
	if a.left == 0 {
		return 0, io.EOF
	}
	time.Sleep(time.Second) // on synctest's clock
	a.left--
	return copy(p, a.entry), nil
}

// goneClient is a connection that takes no more bytes.
type goneClient struct{ *httptest.ResponseRecorder }

func (goneClient) Write([]byte) (int, error)       { return 0, io.ErrClosedPipe }
func (goneClient) WriteString(string) (int, error) { return 0, io.ErrClosedPipe }

// extractSlowly sends w the answer to an archive that takes 35 seconds, and returns how many entries went unread.
func extractSlowly(t *testing.T, w http.ResponseWriter, accept string) (unread int) {
	t.Helper()
	var entry bytes.Buffer
	if err := tar.NewWriter(&entry).WriteHeader(&tar.Header{Name: "d/", Typeflag: tar.TypeDir}); err != nil {
		t.Fatal(err)
	}
	archive := &slowArchive{entry.Bytes(), 35}
	st, err := store.Open(t.TempDir(), store.Options{NoSync: true})
	if err != nil {
		t.Fatal(err)
	}
	defer st.Close()
	synctest.Test(t, func(*testing.T) {
		r := httptest.NewRequest(http.MethodPut, "/v1/AUTH_test/c?extract-archive=tar", archive)
		r.Header.Set("Accept", accept)
		api := NewAPI(st, "", nil)
		api.ServeHTTP(w, r)
	})
	return archive.left
}

func TestLongWorkSendsHeartbeats(t *testing.T) {
	t.Parallel()
	for accept, want := range map[string]string{
		typeText: "   \r\n\r\nNumber Files Created: 0\n",
		typeXML:  xmlDeclaration + "  \r\n\r\n<extract>\n",
	} {
		w := httptest.NewRecorder()
		if unread := extractSlowly(t, w, accept); unread != 0 || !strings.HasPrefix(w.Body.String(), want) {
			t.Errorf("%s: got %q with %d entries unread, want it to start with %q", accept, w.Body, unread, want)
		}
	}
}

func TestExtractionEndsWithItsClient(t *testing.T) {
	t.Parallel()
	if unread := extractSlowly(t, goneClient{httptest.NewRecorder()}, typeText); unread < 20 {
		t.Errorf("only %d entries went unread, want the work to end at the first heartbeat", unread)
	}
}
