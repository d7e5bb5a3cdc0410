package main

import (
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pegasus/pegasus/pipelines"
)

func searchFlags(flags *pflag.FlagSet, options *pipelines.EgonetOptions) {
	flags.StringArrayVar(&options.Of, "of", nil, "the `ID` of a node to start from; repeats")
	flags.Var(optional(&options.Hops, "N", "a whole number", strconv.Atoi), "hops", "how far to go (default 1)")
}

const edgeColumns = "\nColumns: source, target and, with --weighted, weight."

func (a *app) neighbors() *cobra.Command {
	var options pipelines.NeighborsOptions
	command := &cobra.Command{
		Use:     "neighbors INPUT... --of ID",
		Aliases: []string{"neighbours"},
		Short:   "List the nodes within some hops of one",
		Long:    "List the nodes within some hops of one, and that one with 0. Of a store, only the parts that can matter are read.\nColumns: node, hops.",
		Example: "  pegasus neighbors crawl.store --of 17 --hops 2 --direction in",
		RunE:    action(a, with(&options, pipelines.Neighbors)),
	}
	searchFlags(command.Flags(), &options.EgonetOptions)
	command.Flags().StringVar(&options.Direction, "direction", "", "follow edges `out` (the default), in or both")
	return a.analysisFlags(command)
}

func (a *app) egonet() *cobra.Command {
	var options pipelines.EgonetOptions
	command := &cobra.Command{
		Use:     "egonet INPUT... --of ID",
		Short:   "List the edges among a node and its neighbours",
		Long:    "List the edges among a node and those within some hops of it, in either direction." + edgeColumns,
		Example: "  pegasus egonet crawl.store --of 17 -o ego.csv",
		RunE:    action(a, with(&options, pipelines.Egonet)),
	}
	searchFlags(command.Flags(), &options)
	return a.graphFlags(command, false)
}

func (a *app) subgraph() *cobra.Command {
	var options pipelines.SubgraphOptions
	command := &cobra.Command{
		Use:     "subgraph INPUT... --set FILE",
		Short:   "List the edges among a set of nodes",
		Long:    "List the edges among a set of nodes." + edgeColumns,
		Example: "  pegasus pagerank crawl.store --top 100 | pegasus subgraph crawl.store --set -",
		RunE:    action(a, with(&options, pipelines.Subgraph), &options.Set),
	}
	command.Flags().StringVar(&options.Set, "set", "", "a `FILE` with a node at the start of each line")
	command.Flags().StringArrayVar(&options.Of, "of", nil, "the `ID` of a node, in place of --set; repeats")
	return a.graphFlags(command, false)
}

func (a *app) crossEdges() *cobra.Command {
	var options pipelines.CrossEdgesOptions
	command := &cobra.Command{
		Use:     "cross-edges INPUT... --left FILE --right FILE",
		Short:   "List the edges between two sets of nodes",
		Long:    "List the edges from either of two sets of nodes to the other." + edgeColumns,
		Example: "  pegasus cross-edges payments.store --left suspects.txt --right banks.txt",
		RunE:    action(a, with(&options, pipelines.CrossEdges), &options.Left, &options.Right),
	}
	command.Flags().StringVar(&options.Left, "left", "", "a `FILE` with a node at the start of each line")
	command.Flags().StringVar(&options.Right, "right", "", "another such `FILE`, with other nodes")
	return a.graphFlags(command, false)
}
