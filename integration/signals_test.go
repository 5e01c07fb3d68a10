//go:build unix

package integration

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"
)

// halfAnUpload has the server reading "/c/o", of which "half" is still to be sent.
func halfAnUpload(t *testing.T, p *process) (net.Conn, *bufio.Reader) {
	t.Helper()
	token, _ := p.login("test:tester", "testing")
	conn, err := net.Dial("tcp", strings.TrimPrefix(p.url, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "PUT /v1/AUTH_test/c/o HTTP/1.1\r\nHost: x\r\nX-Auth-Token: %s\r\nContent-Length: 8\r\nExpect: 100-continue\r\n\r\n", token)
	answers := bufio.NewReader(conn)
	expectSame(t, "the first answer", nextStatus(t, answers), http.StatusContinue)
	fmt.Fprint(conn, "one ")
	return conn, answers
}

func nextStatus(t *testing.T, answers *bufio.Reader) int {
	t.Helper()
	answer, err := http.ReadResponse(answers, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	return answer.StatusCode
}

// beginToStop sends a signal, and returns once the server says that it is stopping.
func beginToStop(t *testing.T, p *process, s os.Signal) {
	t.Helper()
	if err := p.cmd.Process.Signal(s); err != nil {
		t.Fatal(err)
	}
	for deadline := time.After(time.Minute); !strings.Contains(p.log(), "stopping"); {
		select {
		case <-time.After(5 * time.Millisecond):
		case <-deadline:
			t.Fatal("the server did not begin to stop")
		}
	}
}

func TestASignalLetsARequestFinish(t *testing.T) {
	t.Parallel()
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		t.Run(s.String(), func(t *testing.T) {
			t.Parallel()
			data := t.TempDir()
			p := serve(t, "--data", data, "--container", "c")
			conn, answers := halfAnUpload(t, p)
			beginToStop(t, p, s)
			fmt.Fprint(conn, "half")
			expectSame(t, "the upload's status", nextStatus(t, answers), http.StatusCreated)
			expectSame(t, "the exit", p.cmd.Wait(), nil)
			expectSame(t, "the object", serve(t, "--data", data).asOwner(http.MethodGet, "/c/o", "").body, "one half")
		})
	}
}

func TestASecondSignalDropsTheRequest(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	p := serve(t, "--data", data, "--container", "c")
	halfAnUpload(t, p)
	beginToStop(t, p, syscall.SIGINT)
	p.stop()
	expectParts(t, p.log(), "dropping the requests")
	expectSame(t, "the check", printed(t, "check", "--data", data), "objects: 0, bytes: 0, faults: 0, orphans: 0")
}

func TestExecForwardsSignalsAndServesTheCleanUp(t *testing.T) {
	t.Parallel()
	need(t, "sh")
	need(t, "sleep")
	for name, s := range map[string]syscall.Signal{"INT": syscall.SIGINT, "TERM": syscall.SIGTERM, "QUIT": syscall.SIGQUIT} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			script := `trap 'kill $!; "$0" health && exit 7' ` + name + `; sleep 60 & echo ready; wait`
			cmd, temp := execCommand(t, "--", "sh", "-c", script, binary)
			cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // away from the terminal of whoever runs the tests
			nextLine(t, startReading(t, cmd))
			expectSame(t, "sending the signal", cmd.Process.Signal(s), nil)
			_ = cmd.Wait()
			expectSame(t, "the exit code", cmd.ProcessState.ExitCode(), 7)
			expectEmptyFolder(t, temp)
		})
	}
}

func TestExecDoesNotDoubleACtrlC(t *testing.T) {
	t.Parallel()
	// The command leaves the terminal's process group, so whatever reaches it was
	// forwarded. Signals are forwarded in order, so TERM comes after any INT.
	const child = `
import os, signal
os.setpgid(0, 0)
both = {signal.SIGINT, signal.SIGTERM}
signal.pthread_sigmask(signal.SIG_BLOCK, both)
print("ready", flush=True)
print("got", signal.Signals(signal.sigwait(both)).name, flush=True)`
	const terminal = `
import os, pty, signal, sys
pid, fd = pty.fork()
if pid == 0:
    os.execv(sys.argv[1], [sys.argv[1], "exec", "--", sys.executable, "-c", sys.argv[2]])
def until(text, seen=b""):
    while text not in seen:
        seen += os.read(fd, 1)
    return seen
until(b"ready\r\n")
os.write(fd, b"\x03")
until(b"^C")
os.kill(pid, signal.SIGTERM)
print(until(b"\n").decode().strip())
os.waitpid(pid, 0)`
	expectSame(t, "the first signal", output(t, command(t, "python3", "-c", terminal, binary, child)), "got SIGTERM\n")
}

func TestAnEphemeralServerLeavesNothingWhenItsTerminalCloses(t *testing.T) {
	t.Parallel()
	cmd, temp := command(t, binary, "--ephemeral", "--tls", "--listen", "0"), t.TempDir()
	cmd.Env = append(cmd.Env, "TMPDIR="+temp)
	nextLine(t, startReading(t, cmd))
	expectSame(t, "sending the signal", cmd.Process.Signal(syscall.SIGHUP), nil)
	if signal.Ignored(syscall.SIGHUP) {
		expectSame(t, "sending a signal that nohup lets through", cmd.Process.Signal(syscall.SIGTERM), nil)
	}
	expectSame(t, "the exit", cmd.Wait(), nil)
	expectEmptyFolder(t, temp)
}
