package fragments_test

import (
	"os"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/test/e2e"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWithoutServices(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	e2e.Equal(t, "text", m.Run(0, "explain", "ex:p[T]", "--prefix", "ex=http://example.org/", "--define", "T=ASK { ?ctx a ?c }", "--both-ways").Stdout,
		"state 0 (start)\n  ex:p -> 1\n  ^ex:p -> 1\nstate 1\n  [T] -> 2\nstate 2 (final)\n[T] is ASK { ?ctx a ?c }\n")
	e2e.Contains(t, m.Run(0, "explain", "-f", e2e.Example("films.yaml"), "--format", "dot").Stdout, "digraph", `[label="[Test]", style=dashed]`)
	e2e.Contains(t, m.Run(0, "explain", "-f", e2e.Example("films.yaml"), "foaf:knows[Test]").Stdout, "foaf:knows -> 1", "[Test] is ASK")

	const seed, rows = "http://127.0.0.1/", "()[SELECT ?ctx {}]"
	for want, args := range map[string][]string{
		"column 3":                    {"explain", "a/faof:name"},
		"usage: swget explain":        {"explain"},
		"bad.yaml, line 1":            {"explain", "-f", m.Write("bad.yaml", "expression: a/(")},
		"nq, nt, ttl":                 {"export", "x", "--format", "xml"},
		"--output":                    {"export", "x", "-o", "nowhere/x.nq"},
		"add --custom-action archive": {"run", seed, "archive" + rows},
		"did you mean post?":          {"run", seed, "archive" + rows + "/psot" + rows},
		"did you mean archive?":       {"run", seed, "archvie" + rows, "--custom-action", "archive"},
		"did you mean shelve?":        {"run", seed, "shleve" + rows, "-f", m.Write("own.yaml", "custom-action: [archive, shelve]")},
		"an action's name":            {"run", seed, "archive" + rows, "--custom-action", "archive()"},
		"only a worker":               {"run", seed, "archive" + rows, "--custom-action", "archive", "--ephemeral"},
	} {
		e2e.Contains(t, m.Run(2, args...).Stderr, want)
	}
	if _, err := os.Stat(m.Home); err == nil {
		t.Error("a command that needs no service made SWGET_HOME")
	}
}

func TestWithServices(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	m.Serve()
	settings := m.Run(0, "env").Lines()
	m.Run(0, "run", "-f", e2e.Example("films.yaml"), "--id", "films")
	t.Run("export", func(t *testing.T) { export(t, m.With(t)) })
	t.Run("why", func(t *testing.T) { why(t, m.With(t)) })
	t.Run("steering", func(t *testing.T) { steer(t, connect(t, settings)) })
	t.Run("custom actions", func(t *testing.T) { customActions(t, m.With(t), connect(t, settings)) })
	t.Run("another module", func(t *testing.T) { importFromAnotherModule(t, m.With(t, settings...).Env) })
}

func export(t *testing.T, m *e2e.Machine) {
	const dbr, dbo = "<http://dbpedia.org/resource/", " <http://dbpedia.org/ontology/"
	successful := []string{
		dbr + "Stanley_Kubrick>" + dbo + "influenced> " + dbr + "DavidLynch> .",
		dbr + "DavidLynch>" + dbo + "director> " + dbr + "BlueVelvet> .",
		dbr + "BlueVelvet> <http://www.w3.org/2002/07/owl#sameAs> <http://rdf.freebase.com/ns/BlueVelvet> .",
	}
	e2e.Same(t, "successful", m.Run(0, "export", "films", "--fragment", "successful", "--format", "nt").Lines(), successful)
	m.Run(0, "export", "films", "--fragment", "visited", "-o", "visited.nt")
	e2e.Same(t, "visited", e2e.Lines(m.Read("visited.nt")), append(successful, dbr+"DavidLynch>"+dbo+"influenced> "+dbr+"QuentinTarantino> ."))

	saved := m.Write("saved.nq", m.Run(0, "export", "films").Stdout)
	e2e.Same(t, "results on the exported Web", m.Run(0, "run", "-f", e2e.Example("films.yaml"), "--replay", saved, "--ephemeral").Lines(),
		m.Run(0, "results", "films").Lines())
	e2e.Contains(t, m.Run(2, "export", "flims").Stderr, `"flims"`)
}

func why(t *testing.T, m *e2e.Machine) {
	e2e.Equal(t, "a result", m.Run(0, "why", "films", "fb:BlueVelvet").Stdout, `http://rdf.freebase.com/ns/BlueVelvet is a result of films

From the seed dbr:Stanley_Kubrick, along 3 triples:
  dbr:Stanley_Kubrick dbo:influenced dbr:DavidLynch
      in http://dbpedia.org/resource/Stanley_Kubrick
  dbr:DavidLynch passes [Test]
  dbr:DavidLynch passes emit(…)
  dbr:DavidLynch dbo:director dbr:BlueVelvet
      in http://dbpedia.org/resource/DavidLynch
  dbr:BlueVelvet owl:sameAs fb:BlueVelvet
      in http://dbpedia.org/resource/BlueVelvet
`)
	e2e.Contains(t, m.Run(0, "why", "films", "http://dbpedia.org/resource/QuentinTarantino").Stdout, "is no result", "[Test] is false", "1961", "along 2 triples")
	e2e.Equal(t, "never reached", m.Run(0, "why", "films", `"Pulp Fiction"@en`).Stdout, `"Pulp Fiction"@en was never reached by films`+"\n")
	e := e2e.Decode[fragment.Explanation](t, m.Run(0, "why", "films", "<dbr:BlueVelvet>", "--format", "json").Stdout)
	e2e.Equal(t, "the last document", strings.TrimPrefix(e.Path[len(e.Path)-1].Triple.Document, "http://dbpedia.org/resource/"), "DavidLynch")
	e2e.Contains(t, m.Run(2, "why", "films", "dbrr:Rome").Stderr, "did you mean dbr:")
}
