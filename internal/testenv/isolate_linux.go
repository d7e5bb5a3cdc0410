package testenv

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

func isolate() {
	switch os.Getenv(entered) {
	case "new":
		if err := errors.Join(raiseLoopback(), os.Setenv(entered, "ready")); err != nil {
			panic(err)
		}
	case "":
		runAgain()
	}
}

// runAgain returns only if the system refuses a namespace.
func runAgain() {
	self, err := os.Executable()
	if err != nil {
		return
	}
	again := exec.CommandContext(context.Background(), self, os.Args[1:]...)
	again.Stdin, again.Stdout, again.Stderr = os.Stdin, os.Stdout, os.Stderr
	again.Env = append(os.Environ(), entered+"=new")
	again.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET, Pdeathsig: syscall.SIGKILL}
	if os.Geteuid() != 0 {
		again.SysProcAttr.Cloneflags |= syscall.CLONE_NEWUSER
		again.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}}
		again.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}}
	}
	if again.Start() == nil {
		_ = again.Wait() // The exit code says it all.
		os.Exit(again.ProcessState.ExitCode())
	}
	_ = os.Setenv(entered, "refused")
}

func raiseLoopback() error {
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM, 0)
	if err != nil {
		return err
	}
	request, err := unix.NewIfreq("lo")
	if err == nil {
		request.SetUint16(unix.IFF_UP | unix.IFF_LOOPBACK | unix.IFF_RUNNING)
		err = unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, request)
	}
	return errors.Join(err, unix.Close(socket))
}
