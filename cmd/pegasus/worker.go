package main

import (
	"fmt"
	"net"

	"github.com/spf13/cobra"

	"github.com/pegasus/pegasus/pipelines"
)

func (a *app) worker() *cobra.Command {
	var address string
	command := &cobra.Command{
		Use:   "worker",
		Short: "Run a standing pool of Beam workers, whose tile cache outlives jobs",
		Long: "Run a standing pool of Beam workers beside each Flink task manager or Spark executor, until it is stopped.\n" +
			"Its tile cache outlives jobs. It takes jobs only from this same build of Pegasus, and its\n" +
			"threads and memory are those that each job asks for.",
		Example: "  pegasus worker &\n  pegasus pagerank gs://bucket/graph --runner flink --endpoint jobs:8099 \\\n" +
			"    --environment_type EXTERNAL --environment_config 127.0.0.1:50000 --work-dir gs://bucket/work",
		Args: needs("no arguments", cobra.NoArgs),
		RunE: func(command *cobra.Command, _ []string) error {
			a.start()
			listener, err := new(net.ListenConfig).Listen(command.Context(), "tcp", address)
			if err != nil {
				return err
			}
			fmt.Fprintln(a.std.err, "pegasus: serving workers at", listener.Addr())
			if at, ok := listener.Addr().(*net.TCPAddr); ok && !at.IP.IsLoopback() {
				fmt.Fprintln(a.std.err, "pegasus: there is no login: whoever reaches that address can read and write this user's files")
			}
			return pipelines.ServeWorkers(command.Context(), listener)
		},
	}
	command.Flags().StringVar(&address, "listen", "127.0.0.1:50000", "the `HOST:PORT` to serve at")
	command.Flags().BoolVarP(&a.verbose, "verbose", "v", false, "show Beam's own log")
	return command
}
