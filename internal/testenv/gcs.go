package testenv

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/fsouza/fake-gcs-server/fakestorage"
)

// FakeGCS serves Cloud Storage on loopback for the rest of the test, to this
// process and its children, and returns the URL of an empty bucket. If meddle
// is not nil, it gets every request and the server to pass it to.
func FakeGCS(t testing.TB, meddle func(w http.ResponseWriter, r *http.Request, server http.Handler)) string {
	t.Helper()
	front := httptest.NewUnstartedServer(nil)
	host := front.Listener.Addr().String()
	server, err := fakestorage.NewServerWithOptions(fakestorage.Options{NoListener: true, Scheme: "http", ExternalURL: "http://" + host, PublicHost: host})
	Check(t, err)
	server.CreateBucketWithOpts(fakestorage.CreateBucketOpts{Name: "bucket"})
	front.Config.Handler = server.HTTPHandler()
	if meddle != nil {
		front.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { meddle(w, r, server.HTTPHandler()) })
	}
	front.Start()
	t.Cleanup(front.Close)
	t.Setenv("STORAGE_EMULATOR_HOST", host)
	return "gs://bucket"
}
