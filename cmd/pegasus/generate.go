package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/pegasus/pegasus/pipelines"
)

func (a *app) generate() *cobra.Command {
	var options pipelines.GenerateOptions
	command := &cobra.Command{
		Use:   "generate rmat|kronecker|erdos-renyi",
		Short: "Make a synthetic graph",
		Long: "Make a synthetic graph. The same flags give the same bytes.\nColumns: source, target.\n\n" +
			"  rmat         a power-law graph with Graph500's parameters and shuffled ids; rows may repeat\n" +
			"  kronecker    a power of a small initiator, with nothing random in it\n" +
			"  erdos-renyi  distinct edges drawn uniformly, without self-loops",
		Example:   "  pegasus generate rmat --scale 20 -o rmat.tsv\n  pegasus generate erdos-renyi --node-count 1000 --edge-count 5000",
		ValidArgs: []string{"rmat", "kronecker", "erdos-renyi"},
		Args:      needs("one model: rmat, kronecker or erdos-renyi", cobra.ExactArgs(1)),
		RunE: action(a, func(ctx context.Context, task pipelines.Task) (pipelines.Summary, error) {
			options.Model, options.Seed, task.Input = task.Input.Paths[0], a.seed, pipelines.Input{}
			return pipelines.Generate(ctx, task, options)
		}),
	}
	flags := command.Flags()
	count(flags, &options.Scale, "scale", "2^N ids (default 16); for kronecker, the power (default 7)")
	count(flags, &options.EdgeFactor, "edge-factor", "rows per id (default 16)")
	count(flags, &options.Nodes, "node-count", "erdos-renyi: the number of ids, in place of --scale")
	count(flags, &options.Edges, "edge-count", "erdos-renyi: the number of edges, in place of --edge-factor")
	flags.StringVar(&options.Initiator, "initiator", "", "kronecker: the `ROWS` of the initiator (default 110,111,011)")
	a.tableFlags(command, false)
	a.runFlags(command)
	return command
}
