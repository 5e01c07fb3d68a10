package agile

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire/byterange"
	"github.com/objstore/objstore/metadata"
)

func TestRPCTransport(t *testing.T) {
	t.Parallel()
	const (
		logout    = `{"jsonrpc":"2.0","id":1,"method":"logout","params":["t"]}`
		loggedOut = `{"jsonrpc":"2.0","result":-1,"id":1}`
	)
	call := func(method, params string) string {
		return fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":%q,"params":%s}`, method, params)
	}
	result := func(text string) string { return `{"jsonrpc":"2.0","result":` + text + `,"id":1}` }
	failure := func(code int, id string) string {
		return fmt.Sprintf(`{"jsonrpc":"2.0","error":{"code":%d,"message":"*"},"id":%s}`, code, id)
	}
	for _, tc := range []struct{ name, path, body, want string }{ // A "*" in want stands for any text.
		{"version 2", "/jsonrpc", logout, loggedOut},
		{"version 1", "/jsonrpc", `{"id":"x","method":"logout","params":["t"]}`, `{"result":-1,"error":null,"id":"x"}`},
		{"a failure in version 1", "/jsonrpc", `{"id":1,"method":"noop"}`, `{"result":null,"error":{"code":-32601,*},"id":1}`},
		{"a byte-order mark", "/jsonrpc2", "\ufeff" + logout + "\r\n", loggedOut},
		{"a notification", "/jsonrpc2", `{"jsonrpc":"2.0","method":"logout","params":["t"]}`, ""},
		{"a batch", "/jsonrpc2", "[" + logout + ",7," + logout + "]", "[" + loggedOut + "," + failure(-32600, "null") + "," + loggedOut + "]"},
		{"a batch on the old path", "/jsonrpc", "[" + logout + "]", failure(-32600, "null")},
		{"a long batch", "/jsonrpc2", "[1,2,3,4]", failure(-32099, "null")},
		{"an empty batch", "/jsonrpc2", "[]", failure(-32700, "null")},
		{"no body", "/jsonrpc2", "", failure(-32700, "null")},
		{"not JSON", "/jsonrpc2", "{", failure(-32700, "null")},
		{"too long", "/jsonrpc2", logout + strings.Repeat(" ", 64<<10), failure(-32600, "null")},
		{"an unknown version", "/jsonrpc2", `{"jsonrpc":"3.0","id":1,"method":"logout"}`, failure(-32600, "1")},
		{"another method", "/jsonrpc2", call("listFile", "[]"), failure(-32601, "1")},
		{"a missing parameter", "/jsonrpc2", call("stat", `["t"]`), failure(-32602, "1")},
		{"a spare parameter", "/jsonrpc2", call("logout", `["t",1]`), failure(-32602, "1")},
		{"an unknown parameter", "/jsonrpc2", call("logout", `{"token":"t","x":1}`), failure(-32602, "1")},
		{"a parameter of the wrong type", "/jsonrpc2", call("initKeyPair", `[1]`), failure(-32602, "1")},
		{"params of the wrong type", "/jsonrpc2", call("abortMultipart", `"t"`), failure(-32602, "1")},
		{"login by position", "/jsonrpc2", call("login", `["test:tester","testing"]`), result(`["*",{"uid":*,"gid":*}]`)},
		{"login by name, with detail as a string", "/jsonrpc2", call("login", `{"password":"testing","username":"test:tester","detail":"true"}`), result(`["*",{*,"path":"/test"}]`)},
		{"a wrong password", "/jsonrpc2", call("login", `["test:tester","x"]`), result("[null,null]")},
		{"an empty user", "/jsonrpc2", call("login", `["","x"]`), result("-40")},
		{"an empty password", "/jsonrpc2", call("login", `["test:tester",""]`), result("-41")},
		{"no password", "/jsonrpc2", call("login", `["test:tester"]`), failure(-32603, "1")},
		{"initKeyPair by name", "/jsonrpc2", call("initKeyPair", `{"token":"t"}`), result(`{"code":-10001}`)},
		{"stat by name", "/jsonrpc2", call("stat", `{"token":"t","path":"/","detail":true}`), result(`{"code":-10001}`)},
		{"abortMultipart by name", "/jsonrpc2", call("abortMultipart", `{"token":"t","mpid":"0"}`), result("-10001")},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			got := strings.TrimSpace(f.send(request{path: tc.path, body: tc.body}).body)
			if !regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(tc.want), `\*`, ".+") + "$").MatchString(got) {
				t.Errorf("got  %s\nwant %s", got, tc.want)
			}
		})
	}
}

func TestLogoutVoidsOneToken(t *testing.T) {
	f := newFixture(t)
	var result [1]token
	f.must(json.Unmarshal([]byte(f.rpc("login", "test:tester", "testing")), &result))
	t1, t2 := result[0], f.login()
	f.send(t1.on(mkdir("/d"))).ok()
	f.wantRPC("0", "logout", t1)
	f.wantRPC("-1", "logout", t1)
	f.wantRefusal(f.send(t1.on(mkdir("/d"))), auth.BadToken, "logged out")
	f.send(t2.on(mkdir("/d"))).ok()
}

func TestAMemberGetsOnlyWhatACLsLetItRead(t *testing.T) {
	f := newFixture(t)
	k, id, member := f.newKeyPair(), f.begin(f.withTree()), f.loginAs("test:tester3", "testing3")
	f.wantRPC(`{"code":-10001}`, "stat", member, "/file")

	acl := "test:tester3"
	f.must(f.swift().UpdateContainer(object(""), store.ContainerChange{ReadACL: &acl, WriteACL: &acl}))
	if got := f.stat(member, "/file"); got.Size != 3 {
		t.Errorf("stat gave %+v", got)
	}
	f.wantRefusal(f.send(member.on(raw(nil, "x"))), auth.Forbidden, "only owners")
	f.wantRPC("-10001", "abortMultipart", member, id)
	f.wantRPC(`{"code":-10001}`, "initKeyPair", member)
	f.send(k.sign(raw(nil, "x"), start)).ok()
}

const missing = `{"code":-1,"uid":0,"gid":0,"checksum":""}`

type details struct {
	Code, Type         int
	MTime, Size        int64
	Checksum, MIMEType string
}

func (f *fixture) stat(t token, path string) (d details) {
	f.t.Helper()
	f.must(json.Unmarshal([]byte(f.rpc("stat", t, path, true)), &d))
	return d
}

func TestStat(t *testing.T) {
	f := newFixture(t)
	t1 := f.login()
	f.wantRPC(missing, "stat", t1, "/a")
	f.withTree()
	f.wantRPC(`{"code":0,"type":2,"ctime":1900000000,"mtime":1900000000,"size":3}`, "stat", t1, "/file")
	f.wantRPC(`{"code":0,"type":1,"ctime":1900000000,"mtime":1900000000}`, "stat", t1, "/dir/")

	f.advance(time.Minute)
	f.send(t1.on(raw(headers{"Directory": "/dir", "Basename": "a.txt", "MTime": "123"}, ""))).ok()
	f.advance(time.Minute)
	f.send(t1.on(mkdir("/new"))).ok()
	bySwift := store.Attributes{Meta: metadata.Pairs{{Name: "Mtime", Value: "456.789000"}}}
	_, err := f.swift().Put(object("implied/b.png"), store.Upload{Attributes: bySwift}, strings.NewReader("swift"))
	f.must(err)
	for path, want := range map[string]details{
		"/":              {Type: 1, MTime: start + 120},
		"/dir":           {Type: 1, MTime: start + 60},
		"/dir/a.txt":     {Type: 2, MTime: 123, Checksum: sum(""), MIMEType: "text/plain"},
		"/implied":       {Type: 1, MTime: start + 120},
		"/implied/b.png": {Type: 2, MTime: 456, Size: 5, Checksum: sum("swift"), MIMEType: "image/png"},
		"/di":            {Code: -1},
		"/file/a":        {Code: -1},
	} {
		if got := f.stat(t1, path); got != want {
			t.Errorf("%s is %+v, want %+v", path, got, want)
		}
	}
}

func TestStatOfAPartialCopy(t *testing.T) {
	f := newFixture(t)
	t1 := f.withTree()
	source, _, err := f.swift().Open(object("file"), store.Reading{})
	f.must(err)
	defer source.Close()
	_, err = f.swift().Copy(object("part"), store.Upload{Attributes: store.Attributes{Meta: source.Meta}}, source, byterange.Range{Length: 2})
	f.must(err)
	if got := f.stat(t1, "/part").Checksum; got != sum("ol") {
		t.Errorf("the checksum is %s, want %s", got, sum("ol"))
	}
}
