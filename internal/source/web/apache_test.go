package web

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// apacheRules has the forms that the 303 recipe usually takes. None of them reads q-values.
const apacheRules = `
RewriteEngine On
RewriteCond %{HTTP_ACCEPT} !application/rdf\+xml.*(text/html|application/xhtml\+xml)
RewriteCond %{HTTP_ACCEPT} text/html [OR]
RewriteCond %{HTTP_ACCEPT} application/xhtml\+xml [OR]
RewriteCond %{HTTP_USER_AGENT} ^Mozilla/.*
RewriteRule ^/guarded/(.*) /files/doc.html#$1 [R=303,NE,L]

RewriteCond %{HTTP_ACCEPT} text/html [OR]
RewriteCond %{HTTP_ACCEPT} application/xhtml\+xml
RewriteRule ^/html-first/(.*) /files/doc.html#$1 [R=303,NE,L]

RewriteCond %{HTTP_ACCEPT} text/html
RewriteRule ^/in-place/ /files/doc.html [L]
RewriteRule ^/in-place/ /files/data.ttl [L]

RewriteCond %{HTTP_ACCEPT} \*/\*
RewriteRule ^/any/ /files/doc.html [R=302,L]

RewriteRule ^/two-hops/ /html-first/hop [R=302,L]

RewriteCond %{HTTP_ACCEPT} text/turtle
RewriteRule ^/(guarded|html-first|any)/ /files/data.ttl [R=303,L]
`

// apache serves some files under those rules, and returns its URL.
func apache(t *testing.T, files func(url string) map[string]string) string {
	const program, modules = "/usr/sbin/apache2", "/usr/lib/apache2/modules"
	if _, err := os.Stat(program); testing.Short() || err != nil && os.Getenv("CI") == "" {
		t.Skip("needs Debian's apache2-bin, and no -short")
	}
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(err)
	address := listener.Addr().String()
	// Started as root, Apache reads as another user, whom t.TempDir would keep out.
	root, err := os.MkdirTemp("", "swget-apache-")
	must(err)
	t.Cleanup(func() { _ = os.RemoveAll(root) })
	must(os.Chmod(root, 0o755))
	must(os.Mkdir(filepath.Join(root, "files"), 0o755))
	for name, content := range files("http://" + address) {
		must(os.WriteFile(filepath.Join(root, "files", name), []byte(content), 0o644))
	}
	config := fmt.Sprintf("ServerName localhost\nListen %s\nDocumentRoot %s\nPidFile pid\nErrorLog errors\nUser #65534\nGroup #65534\n", address, root)
	for _, name := range []string{"mpm_event", "authz_core", "mime", "rewrite", "filter", "deflate"} {
		config += fmt.Sprintf("LoadModule %s_module %s/mod_%[1]s.so\n", name, modules)
	}
	config += "TypesConfig /dev/null\nAddType text/html .html\nAddType text/turtle .ttl\nAddOutputFilterByType DEFLATE text/turtle\n"
	must(os.WriteFile(filepath.Join(root, "conf"), []byte(config+apacheRules), 0o644))
	must(listener.Close())
	server := exec.Command(program, "-X", "-d", root, "-f", "conf")
	server.Stderr = os.Stderr
	must(server.Start())
	t.Cleanup(func() { _ = server.Process.Kill(); _ = server.Wait() })
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		conn, err := net.Dial("tcp", address)
		if err == nil {
			must(conn.Close())
			return "http://" + address
		} else if time.Now().After(deadline) {
			must(err)
		}
	}
}

func TestApache(t *testing.T) {
	recipes := []string{"guarded", "html-first", "in-place", "any", "two-hops"}
	url := apache(t, func(url string) map[string]string {
		data := strings.Repeat("# Long enough to be compressed.\n", 10)
		for _, recipe := range recipes {
			data += labelOf(url+"/"+recipe+"/term") + "\n"
		}
		return map[string]string{"doc.html": plainPage, "data.ttl": data}
	})
	stand := &site{Server: &httptest.Server{URL: url}}
	for _, recipe := range recipes {
		if doc, _ := dereference(t, stand.client(t), url+"/"+recipe+"/term"); doc.Graph.Len() != len(recipes) {
			t.Errorf("%s: %s %s at %s", recipe, doc.Outcome, doc.Error, doc.URL)
		}
	}
	etag := fetch(t, stand.client(t), url+"/files/data.ttl").Validators.ETag
	again, err := stand.client(t).Fetch(t.Context(), url+"/files/data.ttl", Validators{ETag: etag})
	if err != nil || !strings.HasSuffix(etag, `-gzip"`) || again.Status != http.StatusNotModified {
		t.Errorf("revalidating %s: status %d, %v", etag, again.Status, err)
	}
}
