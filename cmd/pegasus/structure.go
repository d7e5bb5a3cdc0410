package main

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/pegasus/pegasus/pipelines"
)

func (a *app) components() *cobra.Command {
	var options pipelines.ComponentsOptions
	command := &cobra.Command{
		Use:     "components INPUT...",
		Short:   "Find the connected components, weak or strong",
		Long:    "Find the connected components. Each is named by its least id.\nColumns: node, component.",
		Example: "  pegasus components edges.tsv -o components.tsv --summary sizes.json",
		RunE:    action(a, with(&options, pipelines.Components)),
	}
	command.Flags().BoolVar(&options.Strong, "strong", false, "follow direction: members reach each other both ways")
	stepFlags(command.Flags(), &options.Steps, noLimit)
	return a.analysisFlags(command)
}

func (a *app) radius() *cobra.Command {
	var options pipelines.RadiusOptions
	command := &cobra.Command{
		Use:   "radius INPUT...",
		Short: "Estimate each node's radius and reach, and the graph's effective diameter",
		Long: "Estimate how far each node's out-edges lead, and the graph's effective diameter and average distance.\n" +
			"A step is a hop.\nColumns: node, effective_radius, radius, reach, harmonic.",
		Example: "  pegasus radius edges.tsv --undirected -o radii.tsv --summary diameter.json",
		RunE: action(a, func(ctx context.Context, task pipelines.Task) (pipelines.RadiusSummary, error) {
			options.Seed = a.seed
			return pipelines.Radius(ctx, task, options)
		}),
	}
	command.Flags().StringVar(&options.Sketch, "sketch", "", "`hll` (the default), fm, or exact, whose time grows with nodes × edges")
	count(command.Flags(), &options.Registers, "registers", "a power of two; 4 times as many halve the error (default: hll 256, fm 32)")
	stepFlags(command.Flags(), &options.Steps, defaultLimit)
	return a.analysisFlags(command)
}

func (a *app) distances() *cobra.Command {
	var options pipelines.DistancesOptions
	command := &cobra.Command{
		Use:     "distances INPUT... --from ID",
		Short:   "Find the shortest distance to every node, in hops or by weight",
		Long:    "Find the length of the shortest path to every node: in hops, or by weight if there are weights.\nColumns: node, distance (inf if there is no path).",
		Example: "  pegasus distances roads.csv --undirected --from Harbour",
		RunE:    action(a, with(&options, pipelines.Distances)),
	}
	command.Flags().StringArrayVar(&options.From, "from", nil, "the `ID` of a source; repeats, and the nearest counts")
	stepFlags(command.Flags(), &options.Steps, noLimit)
	return a.analysisFlags(command)
}

func (a *app) cores() *cobra.Command {
	var options pipelines.CoresOptions
	command := &cobra.Command{
		Use:   "cores INPUT...",
		Short: "Find each node's core number, or the components of the K-core",
		Long: "Find the largest k for which each node is in a subgraph where all have k neighbours, ignoring direction.\n" +
			"Columns: node, core; with -k: node, component.",
		Example: "  pegasus cores edges.tsv --top 10\n  pegasus cores edges.tsv -k 5 -o dense.tsv",
		RunE:    action(a, with(&options, pipelines.Cores)),
	}
	command.Flags().VarP(optional(&options.K, "K", "a whole number", strconv.Atoi), "k", "k", "list the nodes of the K-core, with their components")
	stepFlags(command.Flags(), &options.Steps, noLimit)
	return a.analysisFlags(command)
}

func (a *app) triangles() *cobra.Command {
	var options pipelines.TrianglesOptions
	command := &cobra.Command{
		Use:   "triangles INPUT...",
		Short: "Count each node's triangles, with its clustering coefficient",
		Long: "Count the triangles at each node, ignoring direction. The clustering coefficient is the share of the possible\n" +
			"edges among its neighbours that are there; in a directed graph each direction counts.\nColumns: node, triangles, clustering.",
		Example: "  pegasus triangles edges.tsv --undirected --top 10",
		RunE:    action(a, with(&options, pipelines.Triangles)),
	}
	command.Flags().StringVar(&options.Method, "method", "", "`exact` (the default), or spectral for an estimate from the top eigenvectors")
	countK(command.Flags(), &options.Spectral.K, "spectral: the number of eigenvectors (default 30)")
	return a.solverFlags(command, &options.Spectral.Solver, "spectral: "+residualUsage)
}

func (a *app) communities() *cobra.Command {
	var options pipelines.CommunitiesOptions
	command := &cobra.Command{
		Use:   "communities INPUT...",
		Short: "Find communities by label propagation",
		Long: "Find communities: in each step every node takes the commonest label among its neighbours, until the labels repeat.\n" +
			"Columns: node, community.",
		Example: "  pegasus communities edges.tsv -o communities.tsv --summary modularity.json",
		RunE:    action(a, with(&options, pipelines.Communities)),
	}
	stepFlags(command.Flags(), &options.Steps, defaultLimit)
	return a.analysisFlags(command)
}
