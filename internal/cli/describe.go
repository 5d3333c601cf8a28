package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/route/routeflag"
	"github.com/nautilod/swget/internal/source/web"
)

// source reads the one description that describe and query work on.
type source struct {
	flags *routeflag.Flags
	base  string
	route route.Route
}

func bindSource(cmd *cobra.Command) *source {
	s := &source{flags: routeflag.BindNetwork(cmd.Flags())}
	cmd.Flags().StringVar(&s.base, "base", "", "the `IRI` that a file's relative IRIs are resolved against")
	return s
}

func (s *source) configure() error {
	s.route = route.Default()
	if err := s.flags.Apply(&s.route); err != nil {
		return usage(err)
	}
	if scheme, _, ok := strings.Cut(s.base, ":"); s.base != "" && (!ok || strings.ContainsAny(scheme, "/#?")) {
		return usage(fmt.Errorf("--base must be an absolute IRI, such as http://example.org/doc, not %q", s.base))
	}
	return nil
}

func (s *source) language() nautilod.Options {
	return nautilod.Options{Prefixes: s.route.Prefixes, ExactIRIs: s.route.ExactIRIs, Base: s.base}
}

// read returns the description of a file or an IRI, and the node that it is of, if any. A dataset or an
// endpoint is also asked for some triples that lead to the node.
func (s *source) read(ctx context.Context, name string, incoming nautilod.Incoming) (*rdf.Graph, rdf.Term, error) {
	iri := ""
	if _, err := os.Stat(name); err != nil && name != "-" {
		if !strings.Contains(name, ":") {
			return nil, rdf.Term{}, usage(fmt.Errorf("%s is neither a file nor an IRI", name))
		}
		if iri, err = nautilod.ExpandSeed(name, "", s.language()); err != nil {
			return nil, rdf.Term{}, usage(err)
		}
		s.route.Seeds = []string{iri}
	}
	maxMemory, err := limitMemory(s.flags.MaxMemory())
	if err != nil {
		return nil, rdf.Term{}, err
	}
	// Any expression will do: no step is taken.
	s.route.Expression = "<_>"
	plan, err := engine.Compile(s.route)
	if err != nil {
		return nil, rdf.Term{}, usage(err)
	}
	client, closeClient, err := plan.Connect(engine.Connection{Memory: memory.Share(maxMemory)})
	if err != nil {
		return nil, rdf.Term{}, err
	}
	defer closeClient()
	if iri != "" && plan.BindingOf(rdf.IRI(iri)) != nil {
		return readSourced(ctx, plan, client, rdf.IRI(iri), incoming)
	}

	var document web.Document
	var aliases []string
	if iri != "" {
		document, aliases, err = client.Dereference(ctx, iri)
		engine.WarnOfNextPage(&document)
	} else {
		if iri = s.base; name == "-" {
			name = os.Stdin.Name()
		}
		document, err = web.ReadFile(ctx, name, s.base, client)
		if errors.Is(document.Err, decode.ErrNotRDF) && isArchive(name) {
			document, err = readArchive(ctx, plan.Loader(client), name, s.base, maxMemory/2)
		}
	}
	if err != nil {
		return nil, rdf.Term{}, err
	}
	if err := checkDocument(name, document); err != nil || iri == "" {
		return document.Graph, rdf.Term{}, err
	}
	return document.Graph, standIn(plan, document.Graph, iri, aliases), nil
}

func describeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "describe URI|FILE",
		GroupID: navigating,
		Short:   "Print what a URI or a file says, as N-Triples",
		Long:    "Print the description of a URI, or the triples of a file, just as a navigation would read them.",
		Example: "  swget describe dbr:Stanley_Kubrick\n  swget describe data.rdf --base http://example.org/data --strict\n" +
			"  swget describe http://example.org/ann --dataset people.ttl --incoming",
		Args: arguments(1),
	}
	s := bindSource(cmd)
	incoming := cmd.Flags().Bool("incoming", false, "from a dataset or an endpoint, also print the triples that lead to the URI")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := s.configure(); err != nil {
			return err
		}
		graph, _, err := s.read(cmd.Context(), args[0], nautilod.Incoming{All: *incoming})
		if err != nil {
			return err
		}
		return printTriples(graph.Triples())
	}
	return cmd
}

func printTriples(triples iter.Seq[rdf.Triple]) error {
	return writeFile("-", func(w io.Writer) error {
		lines := turtle.NewWriter(w, turtle.NTriples, nil)
		for triple := range triples {
			if err := lines.Write(rdf.Quad{Triple: triple}); err != nil {
				return err
			}
		}
		return lines.Close()
	})
}

func triplesOf(rows [][]rdf.Term) iter.Seq[rdf.Triple] {
	return func(yield func(rdf.Triple) bool) {
		for _, row := range rows {
			if !yield(rdf.Triple{Subject: row[0], Predicate: row[1], Object: row[2]}) {
				return
			}
		}
	}
}

func queryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "query URI|FILE SPARQL",
		GroupID: navigating,
		Short:   "Try a SPARQL query on one description",
		Long: `Run an ASK, SELECT or CONSTRUCT on the description of a URI, or on a file, just as a test or an action would.
?ctx stands for the URI; with a file, for --base if that is given.
A CONSTRUCT prints N-Triples, or with --format a row for each triple.`,
		Example: `  swget query dbr:David_Lynch 'ASK { ?ctx dbo:birthDate ?born FILTER(year(?born) < 1961) }'
  swget query data.ttl 'SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p' --format csv`,
		Args: arguments(2),
	}
	s := bindSource(cmd)
	format := choice(cmd, "format", "json is SPARQL's JSON results", "table", "json", "csv")
	limit := cmd.Flags().String("test-timeout", route.Default().TestTimeout.String(), "the `TIME` that the query may take")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := s.configure(); err != nil {
			return err
		}
		timeout, err := routeflag.ParseDuration(*limit)
		if err != nil {
			return usage(fmt.Errorf("--test-timeout: %w", err))
		}
		query, err := nautilod.ParseQuery(args[1], s.language())
		if err != nil {
			return usage(err)
		}
		graph, node, err := s.read(cmd.Context(), args[0], nautilod.IncomingOf(query, s.route.ExactIRIs))
		if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(cmd.Context(), timeout)
		defer cancel()
		var answer bool
		var rows [][]rdf.Term
		switch {
		case query.IsAsk():
			answer, err = query.Ask(ctx, graph, node)
		case query.IsConstruct():
			rows, err = query.Construct(ctx, graph, node)
		default:
			rows, err = query.Select(ctx, graph, node)
		}
		_, limited := errors.AsType[*rdf.LimitError](err)
		switch {
		case errors.Is(err, context.DeadlineExceeded):
			return &exit{exitIncomplete, fmt.Errorf("the query took longer than %s: simplify it, or raise --test-timeout", timeout)}
		case limited:
			return &exit{exitIncomplete, err}
		case err != nil:
			return err
		case query.IsAsk():
			return output.WriteBoolean(os.Stdout, *format, answer)
		case query.IsConstruct() && !cmd.Flags().Changed("format"):
			return printTriples(triplesOf(rows))
		case query.IsConstruct():
			return output.WriteSolutions(os.Stdout, *format, []string{"subject", "predicate", "object"}, rows)
		}
		return output.WriteSolutions(os.Stdout, *format, query.Vars(), rows)
	}
	return cmd
}
